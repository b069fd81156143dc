package io.afterimage.recorder.internal.catalog;

import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.RowChange;
import io.afterimage.recorder.internal.model.Table;
import java.util.List;
import java.util.Objects;

/**
 * Rows of one table that an undo changes in the same way, and in any order.
 *
 * @param columns those to insert or to set
 * @param rows each from what it is to what it must become
 */
public record Writes(Table table, Kind kind, List<Column> columns, List<RowChange> rows) {

    public enum Kind {
        DELETE,
        UPDATE,
        INSERT
    }

    public List<Row> present() {
        return rows.stream().map(row -> Objects.requireNonNull(row.before())).toList();
    }

    public List<Row> wanted() {
        return rows.stream().map(row -> Objects.requireNonNull(row.after())).toList();
    }

    public Writes of(List<RowChange> some) {
        return new Writes(table, kind, columns, some);
    }
}
