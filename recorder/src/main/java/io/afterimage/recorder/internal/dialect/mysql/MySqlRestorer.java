package io.afterimage.recorder.internal.dialect.mysql;

import static io.afterimage.recorder.internal.dialect.mysql.MySqlStore.CHUNK_BYTES;
import static io.afterimage.recorder.internal.dialect.mysql.MySqlStore.CHUNK_ROWS;
import static io.afterimage.recorder.internal.dialect.mysql.MySqlStore.index;

import com.google.protobuf.ByteString;
import io.afterimage.recorder.internal.catalog.Filter;
import io.afterimage.recorder.internal.catalog.Writes;
import io.afterimage.recorder.internal.db.Chunks;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.RowChange;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.spi.TableName;
import io.afterimage.recorder.internal.sql.Sql;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Writes images back as INSERT, UPDATE and DELETE statements, each within the packet limit. */
final class MySqlRestorer {
    private static final int ROWS_PER_UPDATE = 100;
    private static final int FEWEST_ALIKE = 20;

    private final Function<TableName, String> names;

    MySqlRestorer(Function<TableName, String> names) {
        this.names = names;
    }

    void insert(Db db, Table table, List<Column> columns, List<Row> rows) throws SQLException {
        String head = "INSERT INTO " + names.apply(table.name())
                + columns.stream()
                        .map(column -> MySqlValues.quote(column.name()))
                        .collect(Collectors.joining(", ", " (", ") VALUES "));
        for (List<Row> chunk : Chunks.of(rows, CHUNK_ROWS, CHUNK_BYTES, row -> row.size() + 24L * columns.size())) {
            StringJoiner values = new StringJoiner(", ", head, "");
            for (Row row : chunk) {
                values.add("(" + String.join(", ", literals(db, columns, row)) + ")");
            }
            db.execute(values.toString());
            dropVariables(db, columns, chunk.get(0));
        }
    }

    void update(Db db, Writes writes) throws SQLException {
        Table table = writes.table();
        List<Column> columns = writes.columns();
        if (writes.rows().size() > 1
                && Collections.disjoint(columns, table.identity())
                && writes.wanted().stream().noneMatch(row -> isLarge(columns, row))) {
            updateTogether(db, table, columns, updateAlike(db, table, columns, writes.wanted()));
            return;
        }
        ToLongFunction<RowChange> size =
                row -> Objects.requireNonNull(row.after()).only(columns).size();
        for (List<RowChange> chunk : Chunks.of(writes.rows(), CHUNK_ROWS, CHUNK_BYTES, size)) {
            List<String> statements = new ArrayList<>();
            Writes some = writes.of(chunk);
            List<Row> present = some.present();
            List<Row> wanted = some.wanted();
            for (int r = 0; r < chunk.size(); r++) {
                List<String> values = literals(db, columns, wanted.get(r));
                statements.add("UPDATE " + names.apply(table.name())
                        + IntStream.range(0, columns.size())
                                .mapToObj(i -> MySqlValues.quote(columns.get(i).name()) + " = " + values.get(i))
                                .collect(Collectors.joining(", ", " SET ", " WHERE "))
                        + MySqlValues.matches("", table.identity(), table.identity(), List.of(present.get(r))));
            }
            db.executeAll(statements);
            dropVariables(db, columns, wanted.get(0));
        }
    }

    /** A mass update often finds one value in many rows, such as a status. Returns the rows that share theirs with few. */
    private List<Row> updateAlike(Db db, Table table, List<Column> columns, List<Row> rows) throws SQLException {
        List<Column> key = table.identity();
        Map<Row, List<Row>> byValues = rows.stream()
                .collect(Collectors.groupingBy(row -> row.only(columns), LinkedHashMap::new, Collectors.toList()));
        List<Row> rest = new ArrayList<>();
        for (List<Row> alike : byValues.values()) {
            if (alike.size() < FEWEST_ALIKE) {
                rest.addAll(alike);
                continue;
            }
            StringJoiner set = assignments(table);
            for (Column column : columns) {
                set.add(MySqlValues.quote(column.name()) + " = "
                        + MySqlValues.literal(column, alike.get(0).get(column)));
            }
            for (List<Row> chunk : Chunks.of(alike, CHUNK_ROWS, CHUNK_BYTES, Row::size)) {
                db.execute(set + MySqlValues.matches("", key, key, chunk));
            }
        }
        return rest;
    }

    private StringJoiner assignments(Table table) {
        return new StringJoiner(
                ", ", "UPDATE " + names.apply(table.name()) + index(table, table.identity()) + " SET ", " WHERE ");
    }

    /** Connector/J sends a batch one statement at a time, so rows that keep their keys share statements. */
    private void updateTogether(Db db, Table table, List<Column> columns, List<Row> rows) throws SQLException {
        List<Column> key = table.identity();
        ToLongFunction<Row> size = row -> row.only(columns).size()
                + columns.size() * table.identityOf(row).size();
        for (List<Row> chunk : Chunks.of(rows, ROWS_PER_UPDATE, CHUNK_BYTES, size)) {
            List<String> conditions = new ArrayList<>();
            for (Row row : chunk) {
                conditions.add(" WHEN " + MySqlValues.matches("", key, key, List.of(row)) + " THEN ");
            }
            StringJoiner set = assignments(table);
            for (Column column : columns) {
                StringBuilder cases = new StringBuilder(MySqlValues.quote(column.name()) + " = CASE");
                for (int r = 0; r < chunk.size(); r++) {
                    cases.append(conditions.get(r))
                            .append(MySqlValues.literal(column, chunk.get(r).get(column)));
                }
                set.add(cases.append(" END"));
            }
            db.execute(set + MySqlValues.matches("", key, key, chunk));
        }
    }

    void delete(Db db, Table table, List<Row> rows) throws SQLException {
        String name = names.apply(table.name());
        if (!table.isKeyed()) {
            for (Row row : rows) {
                StringJoiner same = new StringJoiner(" AND ", "DELETE FROM " + name + " WHERE ", " LIMIT 1");
                for (Column column : table.stored()) {
                    ByteString value = row.get(column);
                    same.add(MySqlValues.image("", column) + " <=> "
                            + (value == null ? "NULL" : MySqlValues.hex(value)));
                }
                if (db.update(Sql.of(same.toString())) != 1) {
                    throw new SQLException("A row has been changed by someone else", "23000");
                }
            }
            return;
        }
        for (List<Row> chunk :
                Chunks.of(Filter.on(table.identity(), rows).values(), CHUNK_ROWS, CHUNK_BYTES, Row::size)) {
            db.execute("DELETE " + name + " FROM " + name + index(table, table.identity()) + " WHERE "
                    + MySqlValues.matches("", table.identity(), table.identity(), chunk));
        }
    }

    /** A row too large for one statement, which is always alone in its chunk, is first sent piece by piece. */
    private static List<String> literals(Db db, List<Column> columns, Row row) throws SQLException {
        boolean large = isLarge(columns, row);
        @Nullable ByteString[] values = row.values();
        List<String> literals = new ArrayList<>();
        for (Column column : columns) {
            ByteString value = values[column.index()];
            if (large && value != null && isStaged(value)) {
                String variable = "@afterimage_value" + column.index();
                for (int at = 0; at < value.size(); at += CHUNK_BYTES) {
                    String piece =
                            "_binary " + MySqlValues.hex(value.substring(at, Math.min(value.size(), at + CHUNK_BYTES)));
                    db.execute(
                            "SET " + variable + " = " + (at == 0 ? piece : "CONCAT(" + variable + ", " + piece + ")"));
                }
                literals.add(MySqlValues.fromVariable(column, variable));
            } else {
                literals.add(MySqlValues.literal(column, value));
            }
        }
        return literals;
    }

    private static void dropVariables(Db db, List<Column> columns, Row row) throws SQLException {
        if (isLarge(columns, row)) {
            db.execute(columns.stream()
                    .map(column -> "@afterimage_value" + column.index() + " = NULL")
                    .collect(Collectors.joining(", ", "SET ", "")));
        }
    }

    private static boolean isLarge(List<Column> columns, Row row) {
        return row.size() > CHUNK_BYTES && row.only(columns).size() > CHUNK_BYTES;
    }

    private static boolean isStaged(ByteString value) {
        return value.size() > 200;
    }
}
