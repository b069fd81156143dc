package io.afterimage.recorder.internal.db;

import java.sql.SQLWarning;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What the application gets from one statement.
 *
 * @param rows the parts of its result set; empty if it gives a count instead
 * @param keys the parts of its generated keys
 */
public record Outcome(
        long count,
        List<Rows> rows,
        List<Rows> keys,
        @Nullable SQLWarning warnings) {

    public static Outcome count(long count) {
        return new Outcome(count, List.of(), List.of(), null);
    }

    /** The outcome of a statement that was run in parts. */
    public static Outcome ofParts(List<Outcome> parts) {
        if (parts.isEmpty()) {
            throw new IllegalArgumentException("A statement that never ran has no outcome");
        }
        if (parts.size() == 1) {
            return parts.get(0);
        }
        return new Outcome(
                parts.stream().mapToLong(Outcome::count).sum(),
                parts.stream().flatMap(part -> part.rows.stream()).toList(),
                parts.stream().flatMap(part -> part.keys.stream()).toList(),
                parts.stream()
                        .map(Outcome::warnings)
                        .filter(Objects::nonNull)
                        .findFirst()
                        .orElse(null));
    }
}
