package io.afterimage.client.internal.xa;

import io.afterimage.client.internal.link.Xids;
import io.afterimage.recorder.internal.spi.BranchKey;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.transaction.xa.Xid;
import org.jspecify.annotations.Nullable;

/**
 * A branch's name in the database, which keeps it while the branch is prepared. The format id is the version.
 *
 * @param coordinator a digest of the coordinator's id: only that one may presume that the branch is rolled back
 * @param resource a digest of the resource's name, since MariaDB lists the branches of all its databases together
 */
record XaId(BranchKey branch, String coordinator, String resource) implements Xid {
    /** "AfI1" in ASCII. */
    private static final int FORMAT = 0x41664931;

    private static final Pattern QUALIFIER = Pattern.compile("(\\p{XDigit}{16})-(\\p{XDigit}{16})-(\\p{XDigit}{16})");

    /** Null for another transaction manager's. */
    static @Nullable XaId parse(Xid id) {
        if (id.getFormatId() != FORMAT) {
            return null;
        }
        String xid = new String(id.getGlobalTransactionId(), StandardCharsets.US_ASCII);
        Matcher parts = QUALIFIER.matcher(new String(id.getBranchQualifier(), StandardCharsets.US_ASCII));
        return Xids.isWellFormed(xid) && parts.matches()
                ? new XaId(
                        new BranchKey(xid, HexFormat.fromHexDigitsToLong(parts.group(1))),
                        parts.group(2),
                        parts.group(3))
                : null;
    }

    static String digest(String text) {
        try {
            byte[] hash = MessageDigest.getInstance("SHA-256").digest(text.getBytes(StandardCharsets.UTF_8));
            return HexFormat.of().formatHex(hash, 0, 8);
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("Every JVM has SHA-256", e);
        }
    }

    @Override
    public int getFormatId() {
        return FORMAT;
    }

    @Override
    public byte[] getGlobalTransactionId() {
        return branch.xid().getBytes(StandardCharsets.US_ASCII);
    }

    @Override
    public byte[] getBranchQualifier() {
        return String.join("-", HexFormat.of().toHexDigits(branch.branchId()), coordinator, resource)
                .getBytes(StandardCharsets.US_ASCII);
    }
}
