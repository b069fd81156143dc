package io.afterimage.recorder.internal.capture;

import io.afterimage.recorder.internal.db.Outcome;
import io.afterimage.recorder.internal.model.RowChange;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.model.TableChanges;
import java.util.List;

/** A statement that has run: the rows it changed, and what the application gets. */
public record Captured(List<TableChanges> changes, Outcome outcome) {

    public static Captured of(Table table, List<RowChange> rows, Outcome outcome) {
        return new Captured(List.of(new TableChanges(table, rows)), outcome);
    }
}
