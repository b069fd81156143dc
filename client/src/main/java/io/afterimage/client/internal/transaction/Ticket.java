package io.afterimage.client.internal.transaction;

import com.google.protobuf.ByteString;
import io.afterimage.JoinRefusedException;
import io.afterimage.client.internal.link.Xids;
import java.util.HexFormat;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What makes its holder the initiator of a transaction. Applications store its text, so that begins with a version. */
record Ticket(String xid, ByteString initiatorKey) {
    private static final Pattern FORM = Pattern.compile("1-(\\w+)-((?:\\p{XDigit}{2}){16})");

    static Ticket parse(String text) {
        Matcher parts = FORM.matcher(text.strip().toUpperCase(Locale.ROOT));
        if (!parts.matches() || !Xids.isWellFormed(parts.group(1))) {
            throw new JoinRefusedException(
                    null,
                    "The ticket is malformed. Pass it as GlobalTransactionManager.detach() returned it.",
                    JoinRefusedException.Reason.MALFORMED);
        }
        return new Ticket(parts.group(1), ByteString.copyFrom(HexFormat.of().parseHex(parts.group(2))));
    }

    String text() {
        return "1-" + xid + "-" + HexFormat.of().formatHex(initiatorKey.toByteArray());
    }

    /** Leaves the secret out. */
    @Override
    public String toString() {
        return "Ticket[" + xid + "]";
    }
}
