package io.afterimage.recorder.internal.dialect.mysql;

import io.afterimage.recorder.internal.capture.Capture;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.RowChange;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.model.TableChanges;
import io.afterimage.recorder.internal.sql.Refusal;
import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * What changed between two readings of the same part of a table. Rows with a key are paired by it. Others, and rows whose
 * key changed, only come and go.
 */
record Difference(Table table, List<RowChange> paired, List<Row> removed, List<Row> added) {

    static Difference between(Table table, Collection<Row> before, Collection<Row> after) {
        Map<Row, Deque<Row>> left = new LinkedHashMap<>();
        before.forEach(row -> left.computeIfAbsent(table.identityOf(row), any -> new ArrayDeque<>(1))
                .add(row));
        List<RowChange> paired = new ArrayList<>();
        List<Row> added = new ArrayList<>();
        for (Row row : after) {
            Deque<Row> same = left.get(table.identityOf(row));
            if (same == null || same.isEmpty()) {
                added.add(row);
            } else {
                paired.add(new RowChange(same.poll(), row));
            }
        }
        return new Difference(
                table, paired, left.values().stream().flatMap(Deque::stream).toList(), added);
    }

    /** Rows that stayed as they were count only if the statement is known to have found them. */
    TableChanges changes(boolean withUnchanged) {
        return new TableChanges(
                table,
                Stream.of(
                                removed.stream().map(RowChange::deleted),
                                paired.stream().filter(row -> withUnchanged || row.affects(table.stored())),
                                added.stream().map(RowChange::inserted))
                        .flatMap(rows -> rows)
                        .toList());
    }

    /** An update that looks like a delete and an insert can be undone as such only where no child is in the way. */
    void checkUnpairedUpdate(Capture capture) throws SQLException {
        if (!removed.isEmpty() && !capture.schema().referencing(table).isEmpty()) {
            throw new Refusal(
                    "it changes keys of " + table.name() + ", which has children, in a way that cannot be followed",
                    "Change the keys with a plain UPDATE of that table alone.");
        }
    }
}
