package io.afterimage.recorder.internal.capture;

import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.sql.Command;
import io.afterimage.recorder.internal.sql.TableRef;
import java.util.ArrayList;
import java.util.List;

/** A table that a statement writes, and what it may do to the rows that are there. */
public record Target(TableRef ref, Table table, Effect effect) {

    /** An UPDATE need not read large values that it cannot change. */
    public List<Column> imagedColumns(Command.Write write) {
        if (!write.verb().equals("UPDATE") || !table.isKeyed()) {
            return table.columns();
        }
        List<Column> needed = new ArrayList<>();
        for (Column column : table.columns()) {
            boolean changes = effect.changes().contains(column);
            if (changes && column.filling() == Column.Filling.FIXED_COUNTER) {
                return table.columns();
            }
            if (changes || table.isInAKey(column)) {
                needed.add(column);
            }
        }
        return needed;
    }
}
