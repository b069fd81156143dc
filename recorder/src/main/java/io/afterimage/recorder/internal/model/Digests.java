package io.afterimage.recorder.internal.model;

import com.google.protobuf.ByteString;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/** Short stand-ins for values of any length. */
public final class Digests {
    private static final int KEPT_WHOLE = 24;

    private Digests() {}

    /** The bytes themselves if they are few, or else 200 bits of their hash. The lengths keep the two apart. */
    public static ByteString shorten(ByteString value) {
        if (value.size() <= KEPT_WHOLE) {
            return value;
        }
        MessageDigest digest = sha256();
        digest.update(value.asReadOnlyByteBuffer());
        return ByteString.copyFrom(digest.digest(), 0, KEPT_WHOLE + 1);
    }

    public static MessageDigest sha256() {
        try {
            return MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("Every Java platform has SHA-256", e);
        }
    }
}
