package io.afterimage.recorder.internal.dialect.h2;

import com.google.protobuf.ByteString;
import io.afterimage.recorder.internal.catalog.Filter;
import io.afterimage.recorder.internal.catalog.RowStore;
import io.afterimage.recorder.internal.catalog.Writes;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.ForeignKey;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.RowChange;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.model.UniqueKey;
import io.afterimage.recorder.internal.spi.TableName;
import io.afterimage.recorder.internal.sql.Sql;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One small statement for each row: H2 keeps them parsed, and usually runs in this JVM. */
final class H2Store implements RowStore {
    private final H2Equality equality;

    H2Store(H2Equality equality) {
        this.equality = equality;
    }

    @Override
    public String quote(TableName table) {
        return H2Values.quote(table.schema()) + "." + H2Values.quote(table.name());
    }

    @Override
    public List<String> image(String qualifier, List<Column> columns) {
        return columns.stream()
                .map(column -> qualifier + "." + H2Values.quote(column.name()))
                .toList();
    }

    @Override
    public Row read(ResultSet result, int firstColumn, Table table, List<Column> columns) throws SQLException {
        @Nullable ByteString[] values = new ByteString[table.columns().size()];
        int index = firstColumn;
        for (Column column : columns) {
            values[column.index()] = H2Values.read(result, index++, column.baseType());
        }
        return Row.of(values);
    }

    @Override
    public void select(Db db, Table table, Filter filter, Lock lock, Sink sink) throws SQLException {
        query(db, table, filter, lock == Lock.NONE ? "" : " FOR UPDATE" + db.ifLocked(), result -> {
            Row row = read(result, 2, table, table.columns());
            sink.accept(row);
            return row.size();
        });
    }

    @Override
    public void locate(Db db, Table table, Filter filter, BiConsumer<Row, String> sink) throws SQLException {
        query(db, table, filter, "", result -> {
            Row row = read(result, 2, table, table.columns());
            sink.accept(row, result.getString(1));
            return row.size();
        });
    }

    private void query(Db db, Table table, Filter filter, String locking, Db.RowHandler handler) throws SQLException {
        String select = "SELECT _ROWID_, " + String.join(", ", image("t", table.columns())) + " FROM "
                + quote(table.name()) + " t";
        if (filter.isAll()) {
            db.stream(Sql.of(select + locking), handler);
        }
        for (Row values : filter.values()) {
            db.stream(
                    Sql.of(select + " WHERE ")
                            .add(matches(filter.by(), filter.source(), values))
                            .add(locking),
                    handler);
        }
    }

    @Override
    public long deleteLocated(Db db, Table table, Filter filter, Map<String, Copies> rows) throws SQLException {
        long deleted = 0;
        for (String rowId : rows.keySet()) {
            deleted += db.update(
                    Sql.bound("DELETE FROM " + quote(table.name()) + " WHERE _ROWID_ = ?", Long.valueOf(rowId)));
        }
        return deleted;
    }

    @Override
    public void apply(Db db, Writes writes) throws SQLException {
        Table table = writes.table();
        for (RowChange row : writes.rows()) {
            Row present = row.before();
            Row wanted = row.after();
            Sql sql;
            if (wanted == null) {
                sql = Sql.of("DELETE FROM " + quote(table.name()));
            } else if (present == null) {
                sql = Sql.of("INSERT INTO " + quote(table.name()) + " (")
                        .join(", ", writes.columns(), column -> Sql.of(H2Values.quote(column.name())))
                        .add(") OVERRIDING SYSTEM VALUE VALUES (")
                        .join(", ", writes.columns(), column -> H2Values.write(column, wanted.get(column)))
                        .add(")");
            } else {
                sql = Sql.of("UPDATE " + quote(table.name()) + " SET ")
                        .join(
                                ", ",
                                writes.columns(),
                                column -> assign(column).add(H2Values.write(column, wanted.get(column))));
            }
            db.update(present == null ? sql : sql.add(" WHERE ").add(isRow(table, present)));
        }
    }

    /** H2 checks unique keys at the end of an UPDATE, and foreign keys at once, so those are loosened for the while. */
    @Override
    public void applyTogether(Db db, List<Writes> writes) throws SQLException {
        List<Writes> afterwards = new ArrayList<>();
        Map<Table, List<Writes>> updates = new LinkedHashMap<>();
        for (Writes some : writes) {
            Table table = some.table();
            List<Column> links = new ArrayList<>();
            for (ForeignKey key : table.parents()) {
                table.columns(key.childColumns()).stream()
                        .filter(column -> column.nullable() && column.isStored() && !links.contains(column))
                        .forEach(links::add);
            }
            switch (some.kind()) {
                case UPDATE ->
                    updates.computeIfAbsent(table, any -> new ArrayList<>()).add(some);
                case DELETE -> {
                    link(table, links, some.present().stream().map(row -> new RowChange(row, row.withNull(links))))
                            .forEach(unlink -> afterwards.add(0, unlink));
                    afterwards.add(some);
                }
                case INSERT -> {
                    apply(
                            db,
                            some.of(some.wanted().stream()
                                    .map(row -> RowChange.inserted(row.withNull(links)))
                                    .toList()));
                    afterwards.addAll(link(table, links, some.wanted().stream().map(row -> new RowChange(row, row))));
                }
            }
        }
        for (List<Writes> ofTable : updates.values()) {
            updateAtOnce(db, ofTable);
        }
        for (Writes some : afterwards) {
            apply(db, some);
        }
    }

    private static List<Writes> link(Table table, List<Column> links, Stream<RowChange> rows) {
        List<Column> columns = Stream.concat(
                        links.stream(),
                        table.columns().stream().filter(column -> column.filling() == Column.Filling.STAMP))
                .distinct()
                .toList();
        return links.isEmpty() ? List.of() : List.of(new Writes(table, Writes.Kind.UPDATE, columns, rows.toList()));
    }

    private void updateAtOnce(Db db, List<Writes> writes) throws SQLException {
        Table table = writes.get(0).table();
        List<Column> columns = writes.stream()
                .flatMap(some -> some.columns().stream())
                .distinct()
                .toList();
        List<RowChange> rows =
                writes.stream().flatMap(some -> some.rows().stream()).toList();
        List<Long> rowIds = new ArrayList<>();
        for (RowChange row : rows) {
            Sql find = Sql.of("SELECT _ROWID_ FROM " + quote(table.name()) + " WHERE ");
            rowIds.addAll(
                    db.list(find.add(isRow(table, Objects.requireNonNull(row.before()))), result -> result.getLong(1)));
        }
        if (rowIds.size() != rows.size()) {
            throw new SQLException("Rows that swap their keys have moved", "23000");
        }
        List<Integer> places = IntStream.range(0, rows.size()).boxed().toList();
        Sql sql = Sql.of("UPDATE " + quote(table.name()) + " SET ")
                .join(
                        ", ",
                        columns,
                        column -> assign(column)
                                .add("CASE _ROWID_")
                                .join(
                                        "",
                                        places,
                                        i -> Sql.of(" WHEN " + rowIds.get(i) + " THEN ")
                                                .add(H2Values.typed(
                                                        column,
                                                        Objects.requireNonNull(rows.get(i)
                                                                        .after())
                                                                .get(column))))
                                .add(" END"));
        db.update(sql.add(" WHERE ").add(H2Writer.confinement("_ROWID_", new TreeSet<>(rowIds))));
    }

    @Override
    public List<Optional<Row>> comparable(Db db, UniqueKey key, List<Row> rows) {
        return rows.stream()
                .map(row -> Optional.of(Row.of(key.columns().stream()
                        .map(column -> equality.comparable(column, row.get(column)))
                        .toArray(ByteString[]::new))))
                .toList();
    }

    @Override
    public @Nullable String text(Column column, ByteString value) {
        String type = column.baseType();
        boolean plain = type.endsWith("INT")
                || Set.of("INTEGER", "NUMERIC", "UUID", "CHARACTER VARYING", "VARCHAR_IGNORECASE")
                        .contains(type);
        return plain ? H2Values.decode(value) : null;
    }

    private static Sql assign(Column column) {
        return Sql.of(H2Values.quote(column.name()) + " = ");
    }

    private static Sql isRow(Table table, Row row) throws SQLException {
        return matches(table.identity(), table.identity(), row);
    }

    private static Sql matches(List<Column> by, List<Column> source, Row row) throws SQLException {
        Sql sql = new Sql();
        for (int i = 0; i < by.size(); i++) {
            sql.add(i == 0 ? "" : " AND ")
                    .add(assign(by.get(i)))
                    .add(H2Values.typed(source.get(i), row.get(source.get(i))));
        }
        return sql;
    }
}
