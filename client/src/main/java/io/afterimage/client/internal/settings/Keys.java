package io.afterimage.client.internal.settings;

import io.afterimage.client.internal.link.Texts;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds settings however their keys are spelled: in any letter case, or as environment variables. Immutable. */
final class Keys {
    private static final Pattern SEPARATOR = Pattern.compile("[^\\p{L}\\p{N}]");
    /** Read by the coordinator, the container integration and the project's own tests. */
    private static final List<String> OTHERS =
            List.of("afterimage_coordinator_", "afterimage_xid_", "afterimage_test_");

    private static final int CLOSE_ENOUGH = 3;

    private final Function<String, @Nullable String> lookup;
    private final Map<String, String> spellings = new TreeMap<>();

    Keys(Iterable<String> names, Function<String, @Nullable String> lookup) {
        this.lookup = lookup;
        for (String name : names) {
            if (plain(name).startsWith("afterimage_")) {
                spellings.merge(plain(name), name, (one, other) -> one.compareTo(other) > 0 ? one : other);
            }
        }
    }

    Value get(Setting setting) {
        return get(setting.key(), setting);
    }

    Value get(Setting setting, String resource) {
        return get(setting.key().replace("NAME", resource), setting);
    }

    /** The values of a resource's setting, for whichever resources it is set. */
    List<Value> all(Setting setting) {
        return spellings.entrySet().stream()
                .filter(spelling -> matches(setting, spelling.getKey()))
                .map(spelling -> get(spelling.getValue(), setting))
                .toList();
    }

    /** One message for each key that nobody reads. It leaves the value out, which may be a secret. */
    List<String> unknown() {
        List<String> messages = new ArrayList<>();
        spellings.forEach((key, spelling) -> {
            if (Stream.of(Setting.values()).anyMatch(setting -> matches(setting, key))) {
                return;
            }
            Optional<Setting> meant = Stream.of(Setting.values())
                    .filter(setting -> distance(plain(setting.key()), key) <= CLOSE_ENOUGH)
                    .findFirst();
            if (meant.isPresent() || OTHERS.stream().noneMatch(key::startsWith)) {
                messages.add("The setting " + Texts.name(spelling) + " is unknown and has no effect. "
                        + meant.map(setting -> "Did you mean " + setting.key() + "?")
                                .orElse("The page on configuration lists the settings."));
            }
        });
        return messages;
    }

    private Value get(String key, Setting setting) {
        String text = lookup.apply(key);
        String spelling = spellings.get(plain(key));
        if (text == null && spelling != null) {
            text = lookup.apply(spelling);
        }
        return new Value(key, text == null || trim(text).isEmpty() ? setting.defaultValue() : trim(text));
    }

    private static boolean matches(Setting setting, String plainKey) {
        String[] around = setting.key().split("NAME", -1);
        return around.length == 1
                ? plainKey.equals(plain(around[0]))
                : plainKey.matches(plain(around[0]) + ".+" + plain(around[1]));
    }

    private static String plain(String key) {
        return SEPARATOR.matcher(trim(key).toLowerCase(Locale.ROOT)).replaceAll("_");
    }

    private static String trim(String text) {
        return text.replace("\uFEFF", "").strip();
    }

    /** How many letters must be added, dropped or changed. */
    private static int distance(String one, String other) {
        int[] row = IntStream.rangeClosed(0, other.length()).toArray();
        for (int i = 1; i <= one.length(); i++) {
            int diagonal = row[0];
            row[0] = i;
            for (int j = 1; j <= other.length(); j++) {
                int changed = diagonal + (one.charAt(i - 1) == other.charAt(j - 1) ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.min(changed, Math.min(row[j], row[j - 1]) + 1);
            }
        }
        return row[other.length()];
    }
}
