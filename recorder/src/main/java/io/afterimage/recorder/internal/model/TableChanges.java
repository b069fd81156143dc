package io.afterimage.recorder.internal.model;

import java.util.List;
import java.util.Set;

/**
 * What one statement did to one table, with each row at most once. A row that was written with the values it had is
 * here too, since it must be locked.
 *
 * @param stamped the columns that the database or a trigger changed unasked
 */
public record TableChanges(Table table, List<RowChange> rows, Set<Column> stamped) {

    public TableChanges(Table table, List<RowChange> rows) {
        this(table, rows, Set.of());
    }
}
