package io.afterimage.internal;

import java.util.Locale;

/** Reads settings that are true or false. */
public final class Flags {

    private Flags() {}

    /** Throws {@link IllegalArgumentException}, naming the key, for anything but the usual spellings. */
    public static boolean parse(String key, String text) {
        return switch (text.strip().toLowerCase(Locale.ROOT)) {
            case "true", "yes", "on", "1" -> true;
            case "false", "no", "off", "0" -> false;
            default -> throw new IllegalArgumentException(key + " is '" + text + "', but must be true or false.");
        };
    }
}
