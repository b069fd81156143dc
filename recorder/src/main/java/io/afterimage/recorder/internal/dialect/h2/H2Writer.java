package io.afterimage.recorder.internal.dialect.h2;

import io.afterimage.recorder.internal.capture.Budget;
import io.afterimage.recorder.internal.capture.Capture;
import io.afterimage.recorder.internal.capture.Captured;
import io.afterimage.recorder.internal.capture.Cascades;
import io.afterimage.recorder.internal.capture.Target;
import io.afterimage.recorder.internal.db.KeyRequest;
import io.afterimage.recorder.internal.db.Outcome;
import io.afterimage.recorder.internal.db.Rows;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.RowChange;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.sql.Command;
import io.afterimage.recorder.internal.sql.Sql;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Locks the rows that a predicate finds, confines the statement to them, and takes the after images from the generated
 * keys, where H2 gives any column of each final row. A delta table would give the same, but H2 runs a query again after
 * a conflict without taking back what the first run wrote.
 */
final class H2Writer {

    record Written(List<Row> rows, Outcome outcome) {}

    private final Capture capture;
    private final Target target;
    private final Table table;

    H2Writer(Capture capture, Target target) {
        this.capture = capture;
        this.target = target;
        this.table = target.table();
    }

    Captured insert(Sql statement) throws SQLException {
        Written written = run(statement);
        return Captured.of(
                table, written.rows().stream().map(RowChange::inserted).toList(), written.outcome());
    }

    Captured change(Command.Change change) throws SQLException {
        Sql tables = Sql.of(change.tables());
        // H2 reads an ORDER BY here only to ignore it.
        Sql choice = Sql.of(change.where()).add(change.limit());
        if (!change.mayDelete()) {
            return update(tables, Sql.of(change.set()), choice);
        }
        NavigableMap<Long, Row> locked = lock(tables, choice);
        Cascades cascades = new Cascades(capture).lock(target, locked.values());
        Outcome outcome = capture.db()
                .run(Sql.of("DELETE FROM").add(tables).add("WHERE ").add(confinement(locked)), capture.keys());
        if (outcome.count() != locked.size()) {
            throw Capture.unsteady(table);
        }
        return cascades.complete(Captured.of(
                table, locked.values().stream().map(RowChange::deleted).toList(), outcome));
    }

    Captured update(Sql tables, Sql set, Sql choice) throws SQLException {
        NavigableMap<Long, Row> locked = lock(tables, choice);
        Cascades cascades = new Cascades(capture).lock(target, locked.values());
        Written written = run(Sql.of("UPDATE ")
                .add(tables)
                .add(" SET ")
                .add(set)
                .add(" WHERE ")
                .add(confinement(locked)));
        if (written.rows().size() != locked.size()) {
            throw Capture.unsteady(table);
        }
        // The confinement makes H2 visit the rows in the order of their ids.
        Iterator<Row> after = written.rows().iterator();
        List<RowChange> rows = new ArrayList<>();
        locked.values().forEach(before -> rows.add(new RowChange(before, after.next())));
        return cascades.complete(Captured.of(table, rows, written.outcome()));
    }

    /** The chosen rows by their ids. */
    NavigableMap<Long, Row> lock(Sql tables, Sql choice) throws SQLException {
        String columns = table.columns().stream()
                .map(column -> H2Values.quote(column.name()))
                .collect(Collectors.joining(", "));
        NavigableMap<Long, Row> rows = new TreeMap<>();
        Budget budget = capture.budget().copy();
        capture.db().stream(
                Sql.of("SELECT _ROWID_, " + columns + " FROM ")
                        .add(tables)
                        .add(" ")
                        .add(choice)
                        .add(" FOR UPDATE"),
                result -> {
                    Row row = capture.store().read(result, 2, table, table.columns());
                    rows.put(result.getLong(1), budget.admit(row));
                    return row.size();
                });
        return rows;
    }

    private static Sql confinement(NavigableMap<Long, Row> rows) {
        return confinement("_ROWID_", rows.navigableKeySet());
    }

    /** A range for the scan, and a list that no index may serve in an order of its own. */
    static Sql confinement(String rowId, SortedSet<Long> ids) {
        if (ids.size() < 2) {
            return ids.isEmpty() ? Sql.of("FALSE") : Sql.bound(rowId + " = ?", ids.first());
        }
        return Sql.bound(rowId + " BETWEEN ? AND ? AND " + rowId + " + 0 IN ", ids.first(), ids.last())
                .add(ids.stream().map(String::valueOf).collect(Collectors.joining(", ", "(", ")")));
    }

    Written run(Sql statement) throws SQLException {
        List<String> theirs = requestedKeys();
        List<String> names = Stream.concat(
                        theirs.stream(), table.columns().stream().map(Column::name))
                .toList();
        Outcome outcome = capture.db().run(statement, new KeyRequest(true, names, List.of()));
        ResultSet result = outcome.keys().get(0).result();
        List<Row> rows = new ArrayList<>();
        Budget budget = capture.budget().copy();
        while (result.next()) {
            Row row = capture.store().read(result, theirs.size() + 1, table, table.columns());
            rows.add(budget.admit(row));
        }
        result.beforeFirst();
        if (theirs.isEmpty()) {
            result.getStatement().close();
        }
        List<Rows> keys = theirs.isEmpty() ? List.of() : List.of(new Rows(result, theirs.size()));
        return new Written(rows, new Outcome(outcome.count(), List.of(), keys, outcome.warnings()));
    }

    /** Asks H2 which columns it would have chosen. */
    private List<String> requestedKeys() throws SQLException {
        List<String> names = new ArrayList<>();
        if (capture.keys().wanted()) {
            Sql nothing = Sql.of("UPDATE " + capture.store().quote(table.name()) + " SET "
                    + H2Values.quote(table.columns().get(0).name()) + " = DEFAULT WHERE FALSE");
            ResultSet none =
                    capture.db().run(nothing, capture.keys()).keys().get(0).result();
            for (int i = 1; i <= none.getMetaData().getColumnCount(); i++) {
                names.add(none.getMetaData().getColumnName(i));
            }
        }
        return names;
    }
}
