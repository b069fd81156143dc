package io.afterimage.recorder.internal.dialect.postgresql;

import static io.afterimage.recorder.internal.dialect.postgresql.PostgresValues.parse;

import com.google.protobuf.ByteString;
import io.afterimage.recorder.internal.catalog.Filter;
import io.afterimage.recorder.internal.catalog.RowStore;
import io.afterimage.recorder.internal.catalog.Writes;
import io.afterimage.recorder.internal.db.Chunks;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.RowChange;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.model.UniqueKey;
import io.afterimage.recorder.internal.spi.TableName;
import io.afterimage.recorder.internal.sql.Lexer;
import io.afterimage.recorder.internal.sql.Sql;
import java.sql.Array;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Sends several rows as one text array for each column, so a statement's text does not depend on how many there are. */
final class PostgresStore implements RowStore {
    private static final int CHUNK_ROWS = 20_000;
    private static final int WIDEST_LIST = 1_664;
    private static final long CHUNK_BYTES = 8 << 20;

    @Override
    public String quote(TableName table) {
        return PostgresValues.quote(table.schema()) + "." + PostgresValues.quote(table.name());
    }

    @Override
    public List<String> image(String qualifier, List<Column> columns) {
        return List.of(PostgresValues.image(qualifier, columns));
    }

    @Override
    public Row read(ResultSet result, int firstColumn, Table table, List<Column> columns) throws SQLException {
        return PostgresValues.row(result.getString(firstColumn), table, columns);
    }

    @Override
    public void select(Db db, Table table, Filter filter, Lock lock, Sink sink) throws SQLException {
        select(db, table, table.columns(), filter, lock, sink);
    }

    @Override
    public void select(Db db, Table table, List<Column> columns, Filter filter, Lock lock, Sink sink)
            throws SQLException {
        String locking = switch (lock) {
            case NONE -> "";
            case ROW -> " FOR NO KEY UPDATE OF t" + db.ifLocked();
            case KEYS -> " FOR UPDATE OF t" + db.ifLocked();
        };
        for (Sql query : queries(table, columns, filter, "")) {
            Db.RowHandler handler = result -> {
                Row row = read(result, 1, table, columns);
                sink.accept(row);
                return row.size();
            };
            if (table.isKeyed() && filter.values().size() == 1 && filter.by().equals(table.identity())) {
                db.read(query.add(locking), handler);
            } else {
                db.stream(query.add(locking), handler);
            }
        }
    }

    @Override
    public void locate(Db db, Table table, Filter filter, BiConsumer<Row, String> sink) throws SQLException {
        for (Sql query : queries(table, table.columns(), filter, ", " + locator("t"))) {
            db.stream(query, result -> {
                Row row = read(result, 1, table, table.columns());
                sink.accept(row, result.getString(2));
                return row.size();
            });
        }
    }

    static String locator(String qualifier) {
        return qualifier + ".tableoid || ' ' || " + qualifier + ".ctid";
    }

    /** A condition that holds for the rows with these locators. */
    static Sql located(String qualifier, Collection<String> locators) {
        return Sql.of("(" + qualifier + ".tableoid, " + qualifier
                        + ".ctid) IN (SELECT split_part(afterimage_at, ' ', 1)::oid,"
                        + " split_part(afterimage_at, ' ', 2)::tid FROM unnest(")
                .value(locators.toArray(String[]::new))
                .add("::text[]) afterimage_at)");
    }

    @Override
    public long deleteLocated(Db db, Table table, Filter filter, Map<String, Copies> rows) throws SQLException {
        return db.update(Sql.of("DELETE FROM " + own(table) + " t WHERE ").add(located("t", rows.keySet())));
    }

    private List<Sql> queries(Table table, List<Column> columns, Filter filter, String more) {
        String select = "SELECT " + PostgresValues.image("t", columns) + more + " FROM " + own(table) + " t";
        if (filter.isAll()) {
            return List.of(Sql.of(select));
        }
        if (filter.values().size() == 1) {
            return List.of(Sql.of(select + " WHERE (" + names("t.", filter.by()) + ") = (")
                    .add(single(filter.source(), filter.values().get(0)))
                    .add(")"));
        }
        String where =
                " WHERE (" + names("t.", filter.by()) + ") IN (SELECT " + parsed(filter.source(), "v.c") + " FROM ";
        return Chunks.of(filter.values(), CHUNK_ROWS, CHUNK_BYTES, Row::size).stream()
                .map(chunk -> Sql.of(select + where + "unnest(")
                        .add(arrays(filter.source(), chunk))
                        .add(") v (" + aliases("c", filter.source()) + "))"))
                .toList();
    }

    @Override
    public void apply(Db db, Writes writes) throws SQLException {
        for (List<RowChange> chunk : Chunks.of(writes.rows(), CHUNK_ROWS, CHUNK_BYTES, RowChange::size)) {
            db.update(statement(writes.of(chunk)));
        }
    }

    @Override
    public boolean comparesAsItUpdates() {
        return true;
    }

    @Override
    public List<RowChange> updateIfUnchanged(Db db, Writes updates, Function<Row, SQLException> notTaken)
            throws SQLException {
        if (updates.table().identity().size() + 2 * updates.columns().size() >= WIDEST_LIST) {
            return updates.rows();
        }
        List<RowChange> left = new ArrayList<>();
        for (List<RowChange> chunk : Chunks.of(updates.rows(), CHUNK_ROWS, CHUNK_BYTES, RowChange::size)) {
            Set<Integer> written = db.one(conditionalUpdate(updates.of(chunk)), result -> {
                if (result.getInt(1) > 0) {
                    throw notTaken.apply(Objects.requireNonNull(
                            chunk.get(result.getInt(1) - 1).after()));
                }
                Array numbers = result.getArray(2);
                return numbers == null ? Set.of() : Set.of((Integer[]) numbers.getArray());
            });
            IntStream.range(0, chunk.size())
                    .filter(i -> !written.contains(i + 1))
                    .mapToObj(chunk::get)
                    .forEach(left::add);
        }
        return left;
    }

    /** Gives the number of the first row that did not take its values, and those of the rows that it wrote. */
    private Sql conditionalUpdate(Writes updates) {
        List<Column> key = updates.table().identity();
        List<Column> columns = updates.columns();
        String names = aliases("k", key) + ", " + aliases("p", columns) + ", " + aliases("c", columns);
        boolean one = updates.rows().size() == 1;
        String each = one ? "(?::text[])[1]" : "?::text[]";
        return Sql.of("WITH written AS (UPDATE " + own(updates.table()) + " t SET (" + names("", columns) + ") = ROW("
                        + parsed(columns, "v.c") + ") FROM " + (one ? "(SELECT " : "unnest("))
                .add(arrays(key, updates.present(), each))
                .add(", ")
                .add(arrays(columns, updates.present(), each))
                .add(", ")
                .add(arrays(columns, updates.wanted(), each))
                .add((one ? ", 1)" : ") WITH ORDINALITY") + " v (" + names + ", n) WHERE (" + names("t.", key) + ") = ("
                        + parsed(key, "v.k") + ") AND " + holds(columns, "v.p") + " RETURNING v.n, "
                        + holds(columns, "v.c")
                        + " AS taken) SELECT min(n) FILTER (WHERE NOT taken), array_agg(n::int4) FROM written");
    }

    private static String holds(List<Column> columns, String prefix) {
        return IntStream.range(0, columns.size())
                .mapToObj(i -> "(" + PostgresValues.print("t", columns.get(i)) + ") IS NOT DISTINCT FROM " + prefix + i)
                .collect(Collectors.joining(" AND ", "(", ")"));
    }

    /** Foreign keys are checked at the end of a statement, so one statement does it all. */
    @Override
    public void applyTogether(Db db, List<Writes> writes) throws SQLException {
        Sql sql = Sql.of("WITH ");
        for (int i = 0; i < writes.size(); i++) {
            sql.add((i == 0 ? "w" : ", w") + i + " AS (")
                    .add(statement(writes.get(i)))
                    .add(")");
        }
        db.update(sql.add(" SELECT 1"));
    }

    private Sql statement(Writes writes) {
        Table table = writes.table();
        List<Column> key = table.identity();
        List<Column> columns = writes.columns();
        if (writes.kind() != Writes.Kind.INSERT && writes.rows().size() == 1) {
            Sql change = writes.kind() == Writes.Kind.DELETE
                    ? Sql.of("DELETE FROM " + own(table) + " t")
                    : Sql.of("UPDATE " + own(table) + " t SET (" + names("", columns) + ") = ROW(")
                            .add(single(columns, writes.wanted().get(0)))
                            .add(")");
            return change.add(" WHERE (" + names("t.", key) + ") = (")
                    .add(single(key, writes.present().get(0)))
                    .add(")");
        }
        String sameKey = ") WHERE (" + names("t.", key) + ") = (" + parsed(key, "v.k") + ")";
        return switch (writes.kind()) {
            case INSERT ->
                Sql.of("INSERT INTO " + quote(table.name()) + " (" + names("", columns)
                                + ") OVERRIDING SYSTEM VALUE SELECT " + parsed(columns, "v.c") + " FROM unnest(")
                        .add(arrays(columns, writes.wanted()))
                        .add(") v (" + aliases("c", columns) + ")");
            case UPDATE ->
                Sql.of("UPDATE " + own(table) + " t SET (" + names("", columns) + ") = ROW(" + parsed(columns, "v.c")
                                + ") FROM unnest(")
                        .add(arrays(key, writes.present()))
                        .add(", ")
                        .add(arrays(columns, writes.wanted()))
                        .add(") v (" + aliases("k", key) + ", " + aliases("c", columns) + sameKey);
            case DELETE ->
                Sql.of("DELETE FROM " + own(table) + " t USING unnest(")
                        .add(arrays(key, writes.present()))
                        .add(") v (" + aliases("k", key) + sameKey);
        };
    }

    /** A type's own hash function agrees with its equality, collations included. */
    @Override
    public List<Optional<Row>> comparable(Db db, UniqueKey key, List<Row> rows) throws SQLException {
        List<Column> columns = key.columns();
        StringJoiner typed = new StringJoiner(", ");
        List<String> parts = new ArrayList<>(key.parts());
        for (int i = 0; i < columns.size(); i++) {
            Column column = columns.get(i);
            String name = PostgresValues.quote(column.name());
            typed.add(parse(column, "v.c" + i) + (column.collation().isEmpty() ? "" : " COLLATE " + column.collation())
                    + " AS " + name);
            if (key.parts().isEmpty()) {
                parts.add(PostgresCatalog.hashable(name, column.baseType()));
            }
        }
        String hashes = parts.stream()
                .map(part ->
                        "CASE WHEN num_nulls(" + part + ") = 0 THEN hash_array_extended(ARRAY[" + part + "], 0) END")
                .collect(Collectors.joining(", ", "ARRAY[", "]::text"));
        String select = "SELECT CASE WHEN " + (key.predicate().isEmpty() ? "true" : key.predicate()) + " THEN " + hashes
                + " END FROM (SELECT " + typed + ", v.n AS afterimage_n FROM unnest(";
        // The index's own expressions may hold question marks, which the lexer knows how to keep from the driver.
        Sql head = Sql.of(Lexer.read(select + "))", PostgresDialect.SYNTAX, false, Integer.MAX_VALUE));
        String text = head.text().substring(0, head.text().lastIndexOf("))"));
        List<Optional<Row>> values = new ArrayList<>();
        for (List<Row> chunk : Chunks.of(rows, CHUNK_ROWS, CHUNK_BYTES, Row::size)) {
            Sql query = Sql.of(text)
                    .add(arrays(columns, chunk))
                    .add(") WITH ORDINALITY v (" + aliases("c", columns) + ", n)) k ORDER BY afterimage_n");
            values.addAll(db.list(
                    query,
                    result -> Optional.ofNullable(result.getString(1))
                            .map(array -> Row.of(PostgresValues.elements(array, parts.size())))));
        }
        return values;
    }

    @Override
    public @Nullable String text(Column column, ByteString value) {
        return PostgresValues.isPlainText(column) ? value.toStringUtf8() : null;
    }

    /** The table without those that inherit from it. */
    private String own(Table table) {
        return (table.has(Table.Trait.PARTITIONED) ? "" : "ONLY ") + quote(table.name());
    }

    /** The server plans a join with arrays anew each time, and this only once. */
    private static Sql single(List<Column> columns, Row row) {
        Sql sql = new Sql();
        for (int i = 0; i < columns.size(); i++) {
            ByteString value = row.get(columns.get(i));
            sql.add(i == 0 ? "" : ", ")
                    .add(
                            value == null
                                    ? Sql.of(parse(columns.get(i), "NULL::text"))
                                    : Sql.bound(parse(columns.get(i), "?::text"), value.toStringUtf8()));
        }
        return sql;
    }

    private static Sql arrays(List<Column> columns, List<Row> rows) {
        return arrays(columns, rows, "?::text[]");
    }

    private static Sql arrays(List<Column> columns, List<Row> rows, String each) {
        @Nullable String[][] texts = new String[columns.size()][rows.size()];
        for (int r = 0; r < rows.size(); r++) {
            @Nullable ByteString[] values = rows.get(r).values();
            for (int c = 0; c < texts.length; c++) {
                ByteString value = values[columns.get(c).index()];
                texts[c][r] = value == null ? null : value.toStringUtf8();
            }
        }
        return Sql.bound(String.join(", ", Collections.nCopies(texts.length, each)), (Object[]) texts);
    }

    private static String names(String prefix, List<Column> columns) {
        return columns.stream()
                .map(column -> prefix + PostgresValues.quote(column.name()))
                .collect(Collectors.joining(", "));
    }

    private static String aliases(String prefix, List<Column> columns) {
        return IntStream.range(0, columns.size()).mapToObj(i -> prefix + i).collect(Collectors.joining(", "));
    }

    private static String parsed(List<Column> columns, String prefix) {
        return IntStream.range(0, columns.size())
                .mapToObj(i -> parse(columns.get(i), prefix + i))
                .collect(Collectors.joining(", "));
    }
}
