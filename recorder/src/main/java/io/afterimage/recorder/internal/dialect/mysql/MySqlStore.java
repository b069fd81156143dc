package io.afterimage.recorder.internal.dialect.mysql;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import io.afterimage.recorder.internal.catalog.Filter;
import io.afterimage.recorder.internal.catalog.RowStore;
import io.afterimage.recorder.internal.catalog.Writes;
import io.afterimage.recorder.internal.db.Chunks;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.RowChange;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.model.TableChanges;
import io.afterimage.recorder.internal.model.UniqueKey;
import io.afterimage.recorder.internal.spi.TableName;
import io.afterimage.recorder.internal.sql.Refusal;
import io.afterimage.recorder.internal.sql.Sql;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.function.BiConsumer;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

final class MySqlStore implements RowStore {
    /** From 1,000 values on, MariaDB turns a list into a join, which may lock every row. */
    static final int CHUNK_ROWS = 999;

    private static final int ROWS_PER_UPDATE = 100;
    private static final int DIGESTS_PER_DELETE = 20_000;
    /** Hexadecimal doubles it, which still fits the smallest packet limit in use. */
    static final int CHUNK_BYTES = 400 << 10;

    private final String home;

    MySqlStore(String home) {
        this.home = home;
    }

    @Override
    public String quote(TableName table) {
        return MySqlValues.quote(table.schema().isEmpty() ? home : table.schema()) + "."
                + MySqlValues.quote(table.name());
    }

    @Override
    public List<String> image(String qualifier, List<Column> columns) {
        return columns.stream()
                .map(column -> MySqlValues.image(qualifier, column))
                .toList();
    }

    @Override
    public Row read(ResultSet result, int firstColumn, Table table, List<Column> columns) throws SQLException {
        @Nullable ByteString[] values = new ByteString[table.columns().size()];
        int index = firstColumn;
        for (Column column : columns) {
            byte[] bytes = result.getBytes(index++);
            values[column.index()] = bytes == null ? null : UnsafeByteOperations.unsafeWrap(bytes);
        }
        return Row.of(values);
    }

    @Override
    public void select(Db db, Table table, Filter filter, Lock lock, Sink sink) throws SQLException {
        select(db, table, table.columns(), filter, lock, sink);
    }

    @Override
    public void select(Db db, Table table, List<Column> columns, Filter filter, Lock lock, Sink sink)
            throws SQLException {
        for (String query : queries(table, columns, filter, "")) {
            db.stream(Sql.of(query + (lock == Lock.NONE ? "" : " FOR UPDATE")), result -> {
                Row row = read(result, 1, table, columns);
                sink.accept(row);
                return row.size();
            });
        }
    }

    /** InnoDB shows no row id, so equal rows share a digest. */
    @Override
    public void locate(Db db, Table table, Filter filter, BiConsumer<Row, String> sink) throws SQLException {
        for (String query : queries(table, table.columns(), filter, ", " + MySqlValues.digest("", table.stored()))) {
            db.stream(Sql.of(query), result -> {
                Row row = read(result, 1, table, table.columns());
                sink.accept(row, result.getString(table.columns().size() + 1));
                return row.size();
            });
        }
    }

    private List<String> queries(Table table, List<Column> columns, Filter filter, String more) throws SQLException {
        String select = "SELECT " + String.join(", ", image("", columns)) + more + " FROM " + quote(table.name());
        if (filter.isAll()) {
            return List.of(select + MySqlDialect.NO_LIMIT);
        }
        List<String> queries = new ArrayList<>();
        for (List<Row> chunk : Chunks.of(filter.values(), CHUNK_ROWS, CHUNK_BYTES, Row::size)) {
            queries.add(select + index(table, filter.by()) + " WHERE "
                    + MySqlValues.matches("", filter.by(), filter.source(), chunk) + MySqlDialect.NO_LIMIT);
        }
        return queries;
    }

    /** A scan, which the optimiser likes for small tables, would lock rows that are none of ours. */
    private static String index(Table table, List<Column> by) {
        UniqueKey key = table.rowKey();
        return key != null && key.primary() && key.columns().equals(by) ? " FORCE INDEX (PRIMARY)" : "";
    }

    @Override
    public long deleteLocated(Db db, Table table, Filter filter, Map<String, Copies> rows) throws SQLException {
        String delete = "DELETE FROM " + quote(table.name()) + " WHERE "
                + (filter.isAll()
                        ? ""
                        : MySqlValues.matches("", filter.by(), filter.source(), filter.values()) + " AND ")
                + MySqlValues.digest("", table.stored()) + " IN ";
        long deleted = 0;
        List<String> wholly = new ArrayList<>();
        Map<String, Integer> partly = new LinkedHashMap<>();
        rows.forEach((digest, copies) -> {
            if (copies.wanted() == copies.present()) {
                wholly.add(digest);
            } else {
                partly.put(digest, copies.wanted());
            }
        });
        if (partly.size() == 1) {
            Map.Entry<String, Integer> only = partly.entrySet().iterator().next();
            deleted += db.update(Sql.of(delete + digests(List.of(only.getKey())) + " LIMIT " + only.getValue()));
        } else if (!partly.isEmpty()) {
            deleted += deleteSomeCopies(db, table, filter, rows, List.copyOf(partly.keySet()), delete);
        }
        for (List<String> chunk : Chunks.of(wholly, DIGESTS_PER_DELETE)) {
            deleted += db.update(Sql.of(delete + digests(chunk)));
        }
        return deleted;
    }

    /** A scan for each group of equal rows would take quadratic time, so all copies go and the others' come back. */
    private long deleteSomeCopies(
            Db db, Table table, Filter filter, Map<String, Copies> rows, List<String> digests, String delete)
            throws SQLException {
        Map<String, Row> samples = new HashMap<>();
        locate(db, table, filter, (row, digest) -> {
            if (rows.containsKey(digest)) {
                samples.put(digest, row);
            }
        });
        long deleted = 0;
        for (List<String> chunk : Chunks.of(digests, DIGESTS_PER_DELETE)) {
            deleted += db.update(Sql.of(delete + digests(chunk)));
        }
        List<Row> staying = new ArrayList<>();
        for (String digest : digests) {
            Copies copies = Objects.requireNonNull(rows.get(digest));
            Row sample = samples.get(digest);
            if (sample != null) {
                staying.addAll(Collections.nCopies(copies.present() - copies.wanted(), sample));
            }
        }
        insert(db, table, table.stored(), staying);
        return deleted - staying.size();
    }

    private static String digests(List<String> hexadecimal) {
        return hexadecimal.stream().collect(Collectors.joining("', '", "('", "')"));
    }

    @Override
    public void apply(Db db, Writes writes) throws SQLException {
        switch (writes.kind()) {
            case INSERT -> insert(db, writes.table(), writes.columns(), writes.wanted());
            case DELETE -> delete(db, writes.table(), writes.present());
            case UPDATE -> update(db, writes);
        }
    }

    private void insert(Db db, Table table, List<Column> columns, List<Row> rows) throws SQLException {
        String head = "INSERT INTO " + quote(table.name())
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

    private void update(Db db, Writes writes) throws SQLException {
        Table table = writes.table();
        List<Column> columns = writes.columns();
        if (writes.rows().size() > 1
                && Collections.disjoint(columns, table.identity())
                && writes.wanted().stream().noneMatch(row -> isLarge(columns, row))) {
            updateTogether(db, writes);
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
                statements.add("UPDATE " + quote(table.name())
                        + IntStream.range(0, columns.size())
                                .mapToObj(i -> MySqlValues.quote(columns.get(i).name()) + " = " + values.get(i))
                                .collect(Collectors.joining(", ", " SET ", " WHERE "))
                        + MySqlValues.matches("", table.identity(), table.identity(), List.of(present.get(r))));
            }
            db.executeAll(statements);
            dropVariables(db, columns, wanted.get(0));
        }
    }

    /** Connector/J sends a batch one statement at a time, so rows that keep their keys share statements. */
    private void updateTogether(Db db, Writes writes) throws SQLException {
        Table table = writes.table();
        List<Column> key = table.identity();
        List<Column> columns = writes.columns();
        ToLongFunction<Row> size = row -> row.only(columns).size()
                + columns.size() * table.identityOf(row).size();
        for (List<Row> chunk : Chunks.of(writes.wanted(), ROWS_PER_UPDATE, CHUNK_BYTES, size)) {
            List<String> conditions = new ArrayList<>();
            for (Row row : chunk) {
                conditions.add(" WHEN " + MySqlValues.matches("", key, key, List.of(row)) + " THEN ");
            }
            StringJoiner set =
                    new StringJoiner(", ", "UPDATE " + quote(table.name()) + index(table, key) + " SET ", " WHERE ");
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

    private void delete(Db db, Table table, List<Row> rows) throws SQLException {
        String name = quote(table.name());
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

    @Override
    public boolean ringsSkipForeignKeys() {
        return true;
    }

    /** InnoDB checks every key row by row, so the rows of a ring are taken out and put back with foreign keys off. */
    @Override
    public void applyTogether(Db db, List<Writes> writes) throws SQLException {
        db.execute("SET foreign_key_checks = 0");
        for (Writes some : writes) {
            if (some.kind() != Writes.Kind.INSERT) {
                delete(db, some.table(), some.present());
            }
        }
        for (Writes some : writes) {
            if (some.kind() != Writes.Kind.DELETE) {
                insert(
                        db,
                        some.table(),
                        some.kind() == Writes.Kind.INSERT
                                ? some.columns()
                                : some.table().stored(),
                        some.wanted());
            }
        }
        db.execute("SET foreign_key_checks = 1");
    }

    @Override
    public List<Optional<Row>> comparable(Db db, UniqueKey key, List<Row> rows) throws SQLException {
        return MySqlEquality.comparable(db, key, rows);
    }

    @Override
    public @Nullable String text(Column column, ByteString value) {
        boolean plain = switch (MySqlValues.kind(column)) {
            case NUMBER -> !column.baseType().equals("bit");
            case STRING ->
                column.collation().startsWith("utf8")
                        || (Set.of("ascii", "latin1").contains(MySqlValues.charset(column))
                                && value.toStringUtf8().chars().allMatch(c -> c < 128));
            default -> column.baseType().equals("uuid");
        };
        return plain ? value.toStringUtf8() : null;
    }

    @Override
    public String shown(Column column, ByteString value) {
        if (MySqlValues.kind(column) == MySqlValues.Kind.TIMESTAMP) {
            long micros = new BigDecimal(value.toStringUtf8()).movePointRight(6).longValue();
            return Instant.EPOCH.plusNanos(micros * 1000).toString();
        }
        return column.collation().startsWith("latin1")
                ? value.toString(StandardCharsets.ISO_8859_1)
                : RowStore.super.shown(column, value);
    }

    @Override
    public void checkRestorable(TableChanges changes) throws Refusal {
        for (Column column : changes.table().stored()) {
            if (MySqlValues.kind(column) != MySqlValues.Kind.JSON) {
                continue;
            }
            for (RowChange row : changes.rows()) {
                Row before = row.before();
                if (before != null
                        && MySqlValues.isLossy(column, before.get(column))
                        && row.affects(
                                changes.table().isKeyed()
                                        ? List.of(column)
                                        : changes.table().stored())) {
                    throw new Refusal(
                            "column " + column.name()
                                    + " holds JSON with decimals, dates or binary values, which no text can restore",
                            "Store the document from its text first, outside the global transaction.");
                }
            }
        }
    }
}
