package io.afterimage.jpa.internal;

import io.afterimage.internal.RestoredKeys;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Something that a provider caches, and the table that it was read from.
 *
 * @param key the columns that tell which entry a row belongs to; empty if nothing does
 * @param evictOne takes their values, in the same order
 */
public record CachedTable(String table, List<Column> key, Consumer<List<Object>> evictOne, Runnable evictAll) {

    /** A key of any other type would match nothing, silently. */
    private static final Map<Class<?>, Function<String, Object>> READERS = Map.of(
            Long.class, Long::valueOf,
            Integer.class, Integer::valueOf,
            Short.class, Short::valueOf,
            BigInteger.class, BigInteger::new,
            UUID.class, UUID::fromString,
            String.class, text -> text);

    /** The type is the one that the cache holds, or null if that is not known. */
    public record Column(String name, @Nullable Class<?> type) {}

    /** For rows that do not tell which entry they belong to. */
    public static CachedTable whole(String table, Runnable evictAll) {
        return new CachedTable(table, List.of(), values -> {}, evictAll);
    }

    /** A name without its schema, quotes and letter case. Two tables that differ only in those are both evicted. */
    static String plain(String name) {
        return name.substring(name.lastIndexOf('.') + 1)
                .replaceAll("[\"`\\[\\]]", "")
                .toLowerCase(Locale.ROOT);
    }

    void evict(RestoredKeys rows) {
        List<List<Object>> ids = idsOf(rows);
        if (ids == null) {
            evictAll.run();
        } else {
            ids.forEach(evictOne);
        }
    }

    /** Null unless each row's id can be made exactly as the cache holds it. */
    private @Nullable List<List<Object>> idsOf(RestoredKeys rows) {
        if (key.isEmpty()) {
            return null;
        }
        List<String> given = rows.keyColumns().stream().map(CachedTable::plain).toList();
        List<List<Object>> ids = new ArrayList<>();
        rows.keys().forEach(row -> ids.add(new ArrayList<>()));
        for (Column column : key) {
            int position = given.indexOf(plain(column.name()));
            Function<String, Object> reader = column.type() == null ? null : READERS.get(column.type());
            if (position < 0 || reader == null) {
                return null;
            }
            for (int row = 0; row < ids.size(); row++) {
                String text = rows.keys().get(row).get(position);
                // A padded CHAR is cached with or without its padding, depending on who read or wrote it.
                if (text.endsWith(" ")) {
                    return null;
                }
                try {
                    ids.get(row).add(reader.apply(text));
                } catch (IllegalArgumentException e) {
                    return null;
                }
            }
        }
        return ids;
    }
}
