package io.afterimage.recorder.internal.undo;

import io.afterimage.recorder.internal.catalog.Filter;
import io.afterimage.recorder.internal.catalog.RowStore;
import io.afterimage.recorder.internal.catalog.Schema;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.Table;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Finds what has become of recorded rows, in a table that may have been altered or dropped since. */
final class PresentRows {
    private final Table recorded;
    private final @Nullable Table current;
    private final String note;
    private final Map<Row, Deque<Row>> found = new HashMap<>();
    private final List<Column> oldKey;
    private final List<Column> newKey;

    private PresentRows(Table recorded, @Nullable Table current, List<Column> newKey, String note) {
        this.recorded = recorded;
        this.current = current;
        this.oldKey = recorded.identity();
        this.newKey = newKey;
        this.note = note;
    }

    static PresentRows read(Schema schema, Table recorded, List<Row> wanted, RowStore.Lock lock) throws SQLException {
        Connection connection = schema.db().connection();
        Savepoint start = connection.setSavepoint();
        try {
            Table current = schema.resolve(recorded.name());
            List<Column> key = recorded.identity().stream()
                    .map(column -> sameColumn(current, column))
                    .filter(Objects::nonNull)
                    .toList();
            if (key.size() < recorded.identity().size()) {
                return new PresentRows(recorded, null, List.of(), "The key of " + recorded.name() + " has changed.");
            }
            PresentRows rows = new PresentRows(recorded, current, key, "");
            rows.load(schema, current, wanted, lock);
            return rows;
        } catch (SQLException e) {
            if (!BranchUndo.isLasting(e)) {
                throw BranchUndo.classify(e, List.of(recorded));
            }
            connection.rollback(start);
            return new PresentRows(
                    recorded,
                    null,
                    List.of(),
                    "Table " + recorded.name() + " cannot be read (SQLState " + e.getSQLState() + ").");
        }
    }

    private void load(Schema schema, Table table, List<Row> wanted, RowStore.Lock lock) throws SQLException {
        List<Row> keys = wanted.stream().map(row -> keyOf(table, row)).toList();
        keys.forEach(key -> found.putIfAbsent(key, new ArrayDeque<>(1)));
        Filter filter = recorded.isKeyed() ? Filter.on(newKey, keys) : Filter.around(table, newKey, keys);
        schema.store().select(schema.db(), table, filter, lock, row -> {
            Deque<Row> equal = found.get(row.only(newKey));
            if (equal != null) {
                equal.add(row);
            }
        });
    }

    private Row keyOf(Table table, Row row) {
        return Row.empty(table.columns().size()).with(newKey, row, oldKey);
    }

    /** Each present row is given out once, since a table without a key can hold equal ones. */
    @Nullable
    Row take(Row image) {
        Deque<Row> equal = current == null ? null : found.get(keyOf(current, image));
        return equal == null ? null : equal.poll();
    }

    /** The recorded column as the table has it now, of whatever type. */
    @Nullable
    Column now(Column column) {
        return current == null ? null : current.column(column.name());
    }

    /** The column that tells how to read a recorded value. */
    Column reader(Column column) {
        return current == null ? column : Objects.requireNonNullElse(sameColumn(current, column), column);
    }

    String note() {
        return note;
    }

    private static @Nullable Column sameColumn(Table table, Column recorded) {
        Column now = table.column(recorded.name());
        return now != null && now.type().equals(recorded.type()) ? now : null;
    }
}
