package io.afterimage.recorder.internal.capture;

import io.afterimage.recorder.internal.catalog.Filter;
import io.afterimage.recorder.internal.catalog.RowStore;
import io.afterimage.recorder.internal.catalog.Schema;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.db.KeyRequest;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.RowChange;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.sql.Assignment;
import io.afterimage.recorder.internal.sql.Refusal;
import io.afterimage.recorder.internal.sql.Sql;
import io.afterimage.recorder.internal.sql.TableRef;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** What a dialect works with while it records one statement. The branch id is zero if nothing is kept for an undo. */
public record Capture(Schema schema, TableGuard guard, Budget budget, KeyRequest keys, long branchId) {

    public Capture in(long branch) {
        return new Capture(schema, guard, budget, keys, branch);
    }

    public Db db() {
        return schema.db();
    }

    public RowStore store() {
        return schema.store();
    }

    public Table table(TableRef ref) throws SQLException {
        if (guard.mayBeUnrecorded(ref.name())) {
            Table table = schema.glance(ref.name().compact());
            if (guard.isUnrecorded(table)) {
                return table;
            }
        }
        return schema.resolve(ref.name().compact());
    }

    public Target target(TableRef ref, boolean deletes, List<Assignment> assignments) throws SQLException {
        Table table = table(ref);
        if (deletes || !assignments.isEmpty()) {
            guard.checkReinsertable(schema, table);
        }
        return new Target(ref, table, Effect.of(table, deletes, table.assignedBy(assignments), hasTriggers(table)));
    }

    public boolean hasTriggers(Table table) throws SQLException {
        return !schema.triggers(table).isEmpty();
    }

    public String imageList(String qualifier, List<Column> columns) {
        return String.join(", ", store().image(qualifier, columns));
    }

    /** Whole rows, within the budget. */
    public List<Row> select(Table table, Filter filter, RowStore.Lock lock) throws SQLException {
        List<Row> rows = new ArrayList<>();
        Budget spent = budget.copy();
        store().select(db(), table, filter, lock, row -> rows.add(spent.admit(row)));
        return rows;
    }

    /** Runs a query whose select list is the table's whole image, within the budget. */
    public List<Row> read(Table table, Sql query) throws SQLException {
        List<Row> rows = new ArrayList<>();
        Budget spent = budget.copy();
        db().stream(query, result -> {
            Row row = store().read(result, 1, table, table.columns());
            rows.add(spent.admit(row));
            return row.size();
        });
        return rows;
    }

    /** Reads locked rows again by their keys, which have not changed. One that is missing has been deleted. */
    public List<RowChange> changesOf(Table table, List<Row> before) throws SQLException {
        return changesOf(table, before, table.columns());
    }

    /** The same for images that hold only some columns. */
    public List<RowChange> changesOf(Table table, List<Row> before, List<Column> columns) throws SQLException {
        Map<Row, Row> after = new HashMap<>();
        Budget spent = budget.copy();
        store().select(db(), table, columns, Filter.on(table.identity(), before), RowStore.Lock.ROW, row -> {
            after.put(table.identityOf(row), spent.admit(row));
        });
        return before.stream()
                .map(row -> new RowChange(row, after.get(table.identityOf(row))))
                .toList();
    }

    public static Map<Row, Row> byIdentity(Table table, Collection<Row> rows) {
        Map<Row, Row> map = new LinkedHashMap<>();
        rows.forEach(row -> map.put(table.identityOf(row), row));
        return map;
    }

    /** For a statement whose rows turned out to be other than those that were locked for it. */
    public static Refusal unsteady(Table table) {
        return new Refusal(
                "the rows that it changes in " + table.name() + " could not be told for certain",
                "Select their keys first, then write them by key.");
    }
}
