package io.afterimage.recorder.internal.catalog;

import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.Table;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * The rows whose columns equal those of any given row, as the database compares them.
 *
 * @param source where the given rows, which may be of another table, hold the values
 */
public record Filter(List<Column> by, List<Column> source, List<Row> values) {
    public static final Filter ALL = new Filter(List.of(), List.of(), List.of());

    private static final int MOST_NARROWING_VALUES = 20;

    public static Filter on(List<Column> columns, Collection<Row> rows) {
        return across(columns, columns, rows);
    }

    /** A null equals nothing, so rows that have one are left out. */
    public static Filter across(List<Column> by, List<Column> source, Collection<Row> rows) {
        return new Filter(
                by,
                source,
                rows.stream()
                        .filter(row -> !row.hasNull(source))
                        .map(row -> row.only(source))
                        .distinct()
                        .toList());
    }

    /** A filter that these rows of a table without a key all pass, and that an index is likely to serve. */
    public static Filter around(Table table, Collection<Column> usable, Collection<Row> rows) {
        Set<String> references = new HashSet<>();
        table.parents().forEach(key -> references.add(key.childColumns().get(0)));
        return usable.stream()
                .filter(column -> column.equality() != Column.Equality.DIALECT || references.contains(column.name()))
                .sorted(Comparator.comparing(column -> !references.contains(column.name())))
                .map(List::of)
                .filter(column -> rows.stream().noneMatch(row -> row.hasNull(column)))
                .map(column -> on(column, rows))
                .filter(filter -> filter.values().size() <= MOST_NARROWING_VALUES)
                .findFirst()
                .orElse(ALL);
    }

    public boolean isAll() {
        return by.isEmpty();
    }
}
