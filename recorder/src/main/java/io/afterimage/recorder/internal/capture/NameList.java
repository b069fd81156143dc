package io.afterimage.recorder.internal.capture;

import java.util.Collection;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Names from a setting. Each matches in any letter case, with or without its schema. Thread-safe. */
public final class NameList {
    private final Set<String> names = ConcurrentHashMap.newKeySet();

    public NameList(Collection<String> given) {
        given.forEach(this::add);
    }

    public void add(String name) {
        names.add(plain(name));
    }

    public boolean contains(String schema, String name) {
        return !names.isEmpty() && (names.contains(plain(name)) || names.contains(plain(schema + "." + name)));
    }

    /** Whether a name from a statement could be on the list, once its schema is known. */
    public boolean mayContain(String name) {
        String wanted = plain(name);
        return names.stream().anyMatch(listed -> listed.equals(wanted) || listed.endsWith("." + wanted));
    }

    private static String plain(String name) {
        return name.strip().replace("\"", "").replace("`", "").toUpperCase(Locale.ROOT);
    }
}
