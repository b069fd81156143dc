package io.afterimage.recorder.internal.capture;

import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Table;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.Set;

/** What a statement may do to the rows that it finds. */
public record Effect(boolean deletes, Set<Column> changes) {

    /** A trigger can change any column, and a computed or stamped one follows the others. */
    public static Effect of(Table table, boolean deletes, Set<Column> assigned, boolean hasTriggers) {
        Set<Column> changes = new LinkedHashSet<>(assigned);
        for (Column column : table.columns()) {
            boolean follows = hasTriggers || !column.isStored() || column.filling() == Column.Filling.STAMP;
            if (follows && !assigned.isEmpty()) {
                changes.add(column);
            }
        }
        return new Effect(deletes, changes);
    }

    public boolean changesAny(Collection<Column> columns) {
        return !Collections.disjoint(changes, columns);
    }

    /** Whether a foreign key's rule could be set off at all. */
    boolean touchesReferable() {
        return deletes || changes.stream().anyMatch(Column::referable);
    }
}
