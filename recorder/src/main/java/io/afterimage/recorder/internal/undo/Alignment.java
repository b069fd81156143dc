package io.afterimage.recorder.internal.undo;

import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.RowChange;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.model.TableChanges;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Recorded changes in the shape that their table has now.
 *
 * @param known the columns that were recorded and can be written
 * @param read the columns that the undo must look at
 */
record Alignment(TableChanges changes, List<Column> known, List<Column> read) {

    /** Blocks if a column that the undo needs is gone or may hold its values differently. */
    static Alignment of(TableChanges recorded, Table table) throws Blocked {
        Table then = recorded.table();
        if (!keyNames(then).equals(keyNames(table))) {
            throw changed(table, "its key has changed");
        }
        List<Column> from = new ArrayList<>();
        List<Column> to = new ArrayList<>();
        for (Column column : then.columns()) {
            Column now = table.column(column.name());
            if (now != null && now.type().equals(column.type()) && now.isStored() == column.isStored()) {
                from.add(column);
                to.add(now);
            } else if (isNeeded(recorded, column, now == null)) {
                throw changed(
                        table,
                        "column " + column.name()
                                + (now == null ? " has been dropped or renamed" : " has another type"));
            }
        }
        Set<Column> stamped = new HashSet<>();
        for (int i = 0; i < from.size(); i++) {
            if (recorded.stamped().contains(from.get(i))) {
                stamped.add(to.get(i));
            }
        }
        Row empty = Row.empty(table.columns().size());
        List<RowChange> rows = from.equals(then.columns()) && from.equals(table.columns())
                ? recorded.rows()
                : recorded.rows().stream()
                        .map(row -> new RowChange(
                                row.before() == null ? null : empty.with(to, row.before(), from),
                                row.after() == null ? null : empty.with(to, row.after(), from)))
                        .toList();
        return new Alignment(
                new TableChanges(table, rows, stamped),
                to.stream().filter(Column::isStored).toList(),
                table.columns());
    }

    /**
     * For a table without triggers. Updates that no constraint between rows can see are independent of one another, and need
     * not read the other columns. Null for any other changes.
     */
    @Nullable
    Alignment asIndependentUpdates() {
        Table table = changes.table();
        if (!table.isKeyed() || table.has(Table.Trait.OPAQUE_CONSTRAINT)) {
            return null;
        }
        List<Column> untouched = new ArrayList<>(table.columns());
        for (RowChange row : changes.rows()) {
            if (row.before() == null || row.after() == null) {
                return null;
            }
            List<Column> changed = row.before().differences(row.after(), untouched);
            if (changed.stream().anyMatch(column -> column.referable() || table.isInAKey(column))) {
                return null;
            }
            untouched.removeAll(changed);
        }
        untouched.removeIf(column ->
                column.filling() == Column.Filling.STAMP || table.identity().contains(column));
        Set<Column> skipped = Set.copyOf(untouched);
        return new Alignment(
                changes,
                known.stream().filter(column -> !skipped.contains(column)).toList(),
                table.columns().stream()
                        .filter(column -> !skipped.contains(column))
                        .toList());
    }

    private static boolean isNeeded(TableChanges recorded, Column column, boolean gone) {
        if (recorded.table().identity().contains(column)) {
            return true;
        }
        // An inserted row can be deleted without a column that is gone, but cannot be checked in one that has changed.
        return column.isStored()
                && recorded.rows().stream()
                        .anyMatch(row -> row.before() == null ? !gone : row.affects(List.of(column)));
    }

    private static List<String> keyNames(Table table) {
        return table.isKeyed() ? table.identity().stream().map(Column::name).toList() : List.of();
    }

    private static Blocked changed(Table table, String how) {
        return new Blocked("Table " + table.name() + " was altered after the write: " + how);
    }
}
