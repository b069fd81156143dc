package io.afterimage.coordinator.internal.rest;

import io.afterimage.coordinator.internal.operations.Status;
import io.afterimage.coordinator.internal.util.Text;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads what a request's address says. Everything arrives as text, so that a refusal can name the remedy. */
final class Parameters {
    private static final int USUAL_LIMIT = 50;
    private static final int HIGHEST_LIMIT = 1000;
    private static final Pattern XID = Pattern.compile("[0-9A-Z]{26}");

    private Parameters() {}

    static String text(@Nullable String value) {
        return value == null ? "" : value.strip();
    }

    static String xid(String value) {
        String xid = optionalXid(value);
        if (xid.isEmpty()) {
            throw Problem.malformed("The XID is missing.");
        }
        return xid;
    }

    static String optionalXid(@Nullable String value) {
        String xid = text(value).toUpperCase(Locale.ROOT);
        if (!xid.isEmpty() && !XID.matcher(xid).matches()) {
            throw Problem.malformed(quoted(text(value)) + " is not an XID, which has 26 letters and digits.");
        }
        return xid;
    }

    static long branch(String value) {
        try {
            return Long.parseLong(value);
        } catch (NumberFormatException e) {
            throw Problem.malformed(quoted(value) + " is not the id of a branch. The transaction lists its branches.");
        }
    }

    static int offset(@Nullable String value) {
        return number("offset", value, 0, 0, 100_000_000);
    }

    static int limit(@Nullable String value) {
        return number("limit", value, USUAL_LIMIT, 1, HIGHEST_LIMIT);
    }

    static Set<Status> statuses(List<String> values) {
        Set<Status> statuses = EnumSet.noneOf(Status.class);
        Set<Status> ended = EnumSet.of(Status.COMMITTED, Status.ROLLED_BACK);
        for (String word : String.join(",", values).split(",", -1)) {
            String name = word.strip().toUpperCase(Locale.ROOT).replace('-', '_');
            switch (name) {
                case "" -> {}
                case "OPEN" -> statuses.addAll(EnumSet.complementOf(EnumSet.copyOf(ended)));
                case "ENDED" -> statuses.addAll(ended);
                default ->
                    statuses.add(Arrays.stream(Status.values())
                            .filter(status -> status.name().equals(name))
                            .findFirst()
                            .orElseThrow(() ->
                                    Problem.malformed(quoted(word) + " is not a status. Use OPEN, ENDED or any of "
                                            + Arrays.toString(Status.values()) + ".")));
            }
        }
        return statuses;
    }

    private static int number(String name, @Nullable String value, int fallback, int lowest, int highest) {
        String digits = text(value);
        if (digits.isEmpty()) {
            return fallback;
        }
        int number = digits.matches("\\d{1,9}") ? Integer.parseInt(digits) : -1;
        if (number < lowest || number > highest) {
            throw Problem.malformed(name + " is " + quoted(digits) + ", but must be a whole number from " + lowest
                    + " to " + highest + ".");
        }
        return number;
    }

    private static String quoted(String value) {
        return "'" + Text.clean(value, Text.NAME) + "'";
    }
}
