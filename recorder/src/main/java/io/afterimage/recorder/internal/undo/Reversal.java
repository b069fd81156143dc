package io.afterimage.recorder.internal.undo;

import io.afterimage.recorder.internal.catalog.Writes;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.RowChange;
import io.afterimage.recorder.internal.model.Table;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What an undo does to one row. Two are equal only if they are the same. */
final class Reversal {
    final Table table;
    /** The row as it stands, in the columns that are read; null if it must be inserted. */
    final @Nullable Row present;
    /** The same as it must be; null if it must be deleted. */
    final @Nullable Row wanted;

    final List<Column> columns;
    final List<Reversal> waitsFor = new ArrayList<>(0);
    /** The row as it will stand when its turn comes, after the cascades of the reversals before it. */
    @Nullable
    Row meanwhile;

    Reversal(Table table, @Nullable Row present, @Nullable Row wanted, List<Column> columns) {
        this.table = table;
        this.present = present;
        this.wanted = wanted;
        this.columns = columns;
        this.meanwhile = present;
    }

    Writes.Kind kind() {
        return present == null ? Writes.Kind.INSERT : wanted == null ? Writes.Kind.DELETE : Writes.Kind.UPDATE;
    }

    boolean affects(Collection<Column> some) {
        return new RowChange(present, wanted).affects(some);
    }
}
