package io.afterimage.internal;

import java.time.Duration;
import java.time.format.DateTimeParseException;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads durations as users write them. */
public final class Durations {
    private static final Pattern SHORT = Pattern.compile("(\\d{1,12})\\s*(ms|s|m|min|h|d)");
    private static final Duration LONGEST = Duration.ofDays(365);

    private Durations() {}

    /**
     * Accepts zero to 365 days, in any letter case.
     *
     * @param what the setting or attribute, for the message
     * @throws IllegalArgumentException naming what, the text and the accepted forms
     */
    public static Duration parse(String what, String text) {
        Duration duration = read(text.replace("\uFEFF", "").strip().toLowerCase(Locale.ROOT));
        if (duration == null || duration.isNegative() || duration.compareTo(LONGEST) > 0) {
            throw new IllegalArgumentException(
                    "%s is '%s', but must be a duration of at most 365 days, written like 300ms, 5s, 2m, 1h or PT5S."
                            .formatted(what, text));
        }
        return duration;
    }

    /** As {@link #parse}, but at least a millisecond. */
    public static Duration parsePositive(String what, String text) {
        Duration duration = parse(what, text);
        if (duration.toMillis() == 0) {
            throw new IllegalArgumentException("%s is '%s', but must be at least 1ms.".formatted(what, text));
        }
        return duration;
    }

    private static @Nullable Duration read(String text) {
        if (text.equals("0")) {
            return Duration.ZERO;
        }
        Matcher matcher = SHORT.matcher(text);
        if (matcher.matches()) {
            long amount = Long.parseLong(matcher.group(1));
            return switch (matcher.group(2)) {
                case "ms" -> Duration.ofMillis(amount);
                case "s" -> Duration.ofSeconds(amount);
                case "h" -> Duration.ofHours(amount);
                case "d" -> Duration.ofDays(amount);
                default -> Duration.ofMinutes(amount);
            };
        }
        try {
            return Duration.parse(text);
        } catch (DateTimeParseException e) {
            return null;
        }
    }
}
