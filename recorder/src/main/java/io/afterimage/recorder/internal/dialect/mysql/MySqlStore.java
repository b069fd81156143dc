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
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

final class MySqlStore implements RowStore {
    /** From 1,000 values on, MariaDB turns a list into a join, which may lock every row. */
    static final int CHUNK_ROWS = 999;

    private static final int DIGESTS_PER_DELETE = 20_000;
    /** Hexadecimal doubles it, which still fits the smallest packet limit in use. */
    static final int CHUNK_BYTES = 400 << 10;

    private final String home;
    private final MySqlRestorer restorer = new MySqlRestorer(this::quote);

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
            db.stream(Sql.of(query + (lock == Lock.NONE ? "" : " FOR UPDATE" + db.ifLocked())), result -> {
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
    static String index(Table table, List<Column> by) {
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
        restorer.insert(db, table, table.stored(), staying);
        return deleted - staying.size();
    }

    private static String digests(List<String> hexadecimal) {
        return hexadecimal.stream().collect(Collectors.joining("', '", "('", "')"));
    }

    @Override
    public void apply(Db db, Writes writes) throws SQLException {
        switch (writes.kind()) {
            case INSERT -> restorer.insert(db, writes.table(), writes.columns(), writes.wanted());
            case DELETE -> restorer.delete(db, writes.table(), writes.present());
            case UPDATE -> restorer.update(db, writes);
        }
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
                restorer.delete(db, some.table(), some.present());
            }
        }
        for (Writes some : writes) {
            if (some.kind() != Writes.Kind.DELETE) {
                restorer.insert(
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
