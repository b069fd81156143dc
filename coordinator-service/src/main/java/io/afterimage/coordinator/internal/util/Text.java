package io.afterimage.coordinator.internal.util;

/** Makes a client's words safe to store and to log. */
public final class Text {
    public static final int NAME = 200;
    public static final int SENTENCE = 1000;

    private Text() {}

    /** At most {@code length} characters on one line, with nothing that steers a terminal. */
    public static String clean(String text, int length) {
        if (text.length() <= length && isPlain(text)) {
            return text;
        }
        StringBuilder clean = new StringBuilder();
        int room = text.length() <= length ? length : length - 3;
        int next = 0;
        while (next < text.length() && text.offsetByCodePoints(next, 1) <= room) {
            int character = text.codePointAt(next);
            clean.appendCodePoint(isControl(character) ? ' ' : character);
            next += Character.charCount(character);
        }
        return next < text.length() ? clean + "..." : clean.toString();
    }

    public static boolean isPlain(String text) {
        for (int i = 0; i < text.length(); i++) {
            if (isControl(text.charAt(i))) {
                return false;
            }
        }
        return true;
    }

    /** Control characters, line and paragraph separators, and overrides of the writing direction. */
    private static boolean isControl(int character) {
        return Character.isISOControl(character)
                || (character >= 0x2028 && character <= 0x202E)
                || (character >= 0x2066 && character <= 0x2069);
    }
}
