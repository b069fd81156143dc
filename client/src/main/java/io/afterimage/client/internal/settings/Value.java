package io.afterimage.client.internal.settings;

import io.afterimage.client.internal.link.Address;
import io.afterimage.internal.Durations;
import io.afterimage.internal.Flags;
import java.math.BigInteger;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A setting's text. Each reading throws {@link IllegalArgumentException} with the key, the text and the accepted forms. */
record Value(String key, String text) {
    private static final Pattern SIZE = Pattern.compile("(\\d{1,19})\\s*(?:([kmg])i?)?b?");

    Duration duration() {
        return Durations.parse(key, text);
    }

    Duration positiveDuration() {
        return Durations.parsePositive(key, text);
    }

    boolean flag() {
        return Flags.parse(key, text);
    }

    boolean isXaMode() {
        return switch (text.toLowerCase(Locale.ROOT)) {
            case "xa" -> true;
            case "at" -> false;
            default -> throw wrong("at or xa");
        };
    }

    int count(int most) {
        String digits = text.replace("_", "");
        if (!digits.matches("\\d{1,10}") || Long.parseLong(digits) < 1 || Long.parseLong(digits) > most) {
            throw wrong("a whole number from 1 to " + most);
        }
        return Integer.parseInt(digits);
    }

    long size(long most) {
        Matcher matcher = SIZE.matcher(text.toLowerCase(Locale.ROOT));
        if (matcher.matches()) {
            int shift = matcher.group(2) == null ? 0 : 10 * ("kmg".indexOf(matcher.group(2)) + 1);
            BigInteger bytes = new BigInteger(matcher.group(1)).shiftLeft(shift);
            if (bytes.signum() > 0 && bytes.compareTo(BigInteger.valueOf(most)) <= 0) {
                return bytes.longValue();
            }
        }
        throw wrong("a size from 1 to " + most + " bytes, written like 65536, 512KiB, 8MiB or 1GiB");
    }

    List<String> list() {
        return Stream.of(text.split("[,\\r\\n]"))
                .map(String::strip)
                .filter(item -> !item.isEmpty())
                .toList();
    }

    List<Address> addresses() {
        String forms = "one or more of host, host:port or [ipv6]:port, with commas between them";
        if (list().isEmpty()) {
            throw wrong(forms);
        }
        return list().stream()
                .map(item -> Address.parse(item).orElseThrow(() -> wrong(forms)))
                .toList();
    }

    IllegalArgumentException wrong(String accepted) {
        return new IllegalArgumentException("%s is '%s', but must be %s.".formatted(key, text, accepted));
    }
}
