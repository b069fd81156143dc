package io.afterimage.recorder.internal.model;

import java.util.Comparator;
import java.util.List;

/**
 * A primary key, a unique constraint or a unique index.
 *
 * @param columns every column that its values depend on, by name
 * @param parts SQL for each of its parts, unless all of them are whole columns
 * @param predicate which rows a partial index covers, or empty
 */
public record UniqueKey(
        String name,
        boolean primary,
        List<Column> columns,
        List<String> parts,
        String predicate,
        boolean nullsEqual,
        boolean deferrable) {

    public UniqueKey {
        // A foreign key may list them in any order, and must still name the same lock.
        columns = columns.stream().sorted(Comparator.comparing(Column::name)).toList();
    }

    public static UniqueKey plain(String name, boolean primary, List<Column> columns) {
        return new UniqueKey(name, primary, columns, List.of(), "", false, false);
    }

    public boolean isPlain() {
        return parts.isEmpty() && predicate.isEmpty();
    }

    /** What its locks are called. */
    public List<String> label() {
        return isPlain() ? columns.stream().map(Column::name).toList() : List.of(name);
    }

    boolean identifiesRows() {
        return (isPlain() || primary) && !deferrable && columns.stream().noneMatch(Column::nullable);
    }
}
