package io.afterimage.recorder.internal.db;

import java.sql.SQLWarning;
import java.util.List;
import java.util.stream.Stream;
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

    /** The outcome of a statement that was run in two parts. */
    public Outcome and(Outcome next) {
        return new Outcome(
                count + next.count,
                Stream.concat(rows.stream(), next.rows.stream()).toList(),
                Stream.concat(keys.stream(), next.keys.stream()).toList(),
                warnings == null ? next.warnings : warnings);
    }
}
