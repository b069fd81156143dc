package io.afterimage.client.internal.link;

/** Fits names and reasons to what the coordinator takes, and keeps them on one line of a log. */
public final class Texts {
    public static final int LONGEST_NAME = 128;
    private static final int LONGEST_DETAIL = 1000;

    private Texts() {}

    public static String name(String text) {
        return fit(text, LONGEST_NAME);
    }

    public static String detail(String text) {
        return fit(text, LONGEST_DETAIL);
    }

    private static String fit(String text, int longest) {
        char[] chars = text.substring(0, Math.min(text.length(), longest)).toCharArray();
        for (int i = 0; i < chars.length; i++) {
            if (Character.isISOControl(chars[i])) {
                chars[i] = ' ';
            }
        }
        return new String(chars);
    }
}
