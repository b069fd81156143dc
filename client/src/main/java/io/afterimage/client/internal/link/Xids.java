package io.afterimage.client.internal.link;

/** Makes and recognises XIDs: 130 random bits in Crockford's base 32. */
public final class Xids {
    public static final int LENGTH = 26;
    private static final String ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";

    private Xids() {}

    /** Takes five bits from each of the first {@link #LENGTH} bytes. */
    public static String of(byte[] random) {
        char[] xid = new char[LENGTH];
        for (int i = 0; i < LENGTH; i++) {
            xid[i] = ALPHABET.charAt(random[i] & 31);
        }
        return new String(xid);
    }

    public static boolean isWellFormed(String text) {
        return text.length() == LENGTH && text.chars().allMatch(c -> ALPHABET.indexOf(c) >= 0);
    }
}
