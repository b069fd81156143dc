package io.afterimage.recorder.internal.dialect.mysql;

import com.google.protobuf.ByteString;
import io.afterimage.recorder.internal.capture.Budget;
import io.afterimage.recorder.internal.capture.Capture;
import io.afterimage.recorder.internal.capture.Captured;
import io.afterimage.recorder.internal.capture.Cascades;
import io.afterimage.recorder.internal.capture.Target;
import io.afterimage.recorder.internal.catalog.Filter;
import io.afterimage.recorder.internal.catalog.KeyValues;
import io.afterimage.recorder.internal.catalog.RowStore;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.db.Outcome;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.RowChange;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.model.TableChanges;
import io.afterimage.recorder.internal.model.UniqueKey;
import io.afterimage.recorder.internal.sql.Command;
import io.afterimage.recorder.internal.sql.Refusal;
import io.afterimage.recorder.internal.sql.Rewrite;
import io.afterimage.recorder.internal.sql.Sql;
import io.afterimage.recorder.internal.sql.Syntax;
import java.math.BigDecimal;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * INSERT and REPLACE. The application's own statement runs, so its count and keys are the driver's. Its rows are looked
 * up by the values it gives and the numbers it generates, before and after. The result stands only if the count proves
 * it whole. If not, the statement is taken back and run again over a wider window, at last the whole table.
 */
final class MySqlInsert {
    private static final String SAVEPOINT = "afterimage_insert";

    /** A number given to one of these is a position, so looking it up may find some other row. */
    private static final Set<String> NUMBERED_CHOICES = Set.of("enum", "set");

    private final Capture capture;
    private final Db db;
    private final Command.Insert insert;
    private final Target target;
    private final Table table;
    private final boolean upsert;
    private final @Nullable Column counter;
    /** Rows that an upsert has met, although its values did not lead to them. */
    private final List<Row> alsoMet = new ArrayList<>();

    MySqlInsert(Capture capture, Command.Insert insert, Target target) {
        this.capture = capture;
        this.db = capture.db();
        this.insert = insert;
        this.target = target;
        this.table = target.table();
        this.upsert = !insert.assignments().isEmpty();
        this.counter = table.columns().stream()
                .filter(column -> column.filling() == Column.Filling.COUNTER)
                .findFirst()
                .orElse(null);
    }

    Captured write() throws SQLException {
        boolean onlyAdds = !upsert && !insert.mayDelete();
        if (onlyAdds
                && insert.text().syntax().family() == Syntax.Family.MARIADB
                && (!capture.keys().wanted()
                        || counter == null
                        || !insert.returning().isEmpty())) {
            return returning();
        }
        List<UniqueKey> keys = onlyAdds ? Stream.ofNullable(table.rowKey()).toList() : table.keys();
        List<Column> columns = table.isKeyed()
                ? keys.stream().flatMap(key -> key.columns().stream()).toList()
                : table.stored();
        GivenRows given = new GivenRows(
                capture,
                insert,
                table,
                Stream.concat(columns.stream(), Stream.ofNullable(counter)).toList());
        db.execute("SAVEPOINT " + SAVEPOINT);
        for (int attempt = 0; attempt < 3 && fitsWindow(given, columns); attempt++) {
            int known = alsoMet.size();
            Captured captured = table.isKeyed() ? byKeys(given, keys, attempt > 0) : byComparison(window(given));
            if (captured != null) {
                return captured;
            }
            db.execute("ROLLBACK TO SAVEPOINT " + SAVEPOINT);
            if (attempt > 0 && alsoMet.size() == known) {
                break;
            }
        }
        Captured captured = byComparison(Filter.ALL);
        if (captured == null) {
            throw Races.lost(table);
        }
        return captured;
    }

    /** MariaDB can simply be asked. */
    private Captured returning() throws SQLException {
        Sql sql = Sql.of(insert.text())
                .add((insert.returning().isEmpty() ? "RETURNING " : ", ") + capture.imageList("", table.columns()));
        List<RowChange> rows = new ArrayList<>();
        Budget budget = capture.budget().copy();
        Db.SharedRowHandler reader = (result, first) -> {
            Row row = capture.store().read(result, first, table, table.columns());
            rows.add(RowChange.inserted(budget.admit(row)));
        };
        if (!insert.returning().isEmpty()) {
            return Captured.of(table, rows, db.shared(sql, table.columns().size(), 0, reader));
        }
        Outcome outcome = db.stream(sql, result -> {
            reader.handle(result, 1);
            return rows.get(rows.size() - 1).size();
        });
        // A statement that generates nothing gives the driver's own empty keys.
        if (capture.keys().wanted()) {
            outcome = Outcome.ofParts(List.of(outcome, db.run(Sql.of("DO 0"), capture.keys())));
        }
        return Captured.of(table, rows, outcome);
    }

    /** Whether looking rows up by their values can succeed. A REPLACE leaves no trace of a row that the window missed. */
    private boolean fitsWindow(GivenRows given, List<Column> columns) throws SQLException {
        if (!table.isKeyed()) {
            return given.isUnderstood()
                    && !upsert
                    && (!insert.mayDelete() || table.keys().isEmpty());
        }
        if (insert.mayDelete()) {
            return given.areKnownBefore(columns)
                    && table.keys().stream().allMatch(UniqueKey::isPlain)
                    && !table.has(Table.Trait.OPAQUE_CONSTRAINT);
        }
        return given.isUnderstood() || (counter != null && given.leavesOut(counter));
    }

    private Filter window(GivenRows given) throws SQLException {
        List<Column> known = table.stored().stream()
                .filter(column -> column.filling() != Column.Filling.COUNTER && given.areKnownBefore(List.of(column)))
                .toList();
        return Filter.around(table, known, given.read(false));
    }

    private @Nullable Captured byKeys(GivenRows given, List<UniqueKey> keys, boolean locking) throws SQLException {
        boolean certain = !upsert
                && !insert.mayDelete()
                && !insert.ignore()
                && given.listedRows() > 0
                && !capture.hasTriggers(table)
                && table.identity().stream().noneMatch(column -> NUMBERED_CHOICES.contains(column.baseType()));
        boolean allCounted = counter != null && given.leavesOut(counter);
        boolean needsValues = given.isUnderstood() && !(allCounted && !upsert && !insert.mayDelete());
        List<Row> values = needsValues ? given.read(false) : List.of();
        boolean counts = counter != null && (allCounted || values.stream().anyMatch(this::isCounted));
        // A plain insert that succeeds has met no row, so nothing need be read before it.
        boolean readsFirst = !certain || (counts && !allCounted);
        String highest = counts && readsFirst ? highestNumber() : null;
        List<Row> before = readsFirst ? lookUp(keys, values, alsoMet, locking) : List.of();

        Cascades cascades = new Cascades(capture).lock(target, before);
        Rewrite rewrite = new Rewrite(insert.text());
        List<String> variables = needsValues ? given.keepComputedValues(rewrite) : List.of();
        UpsertProbe probe = new UpsertProbe(db, table, insert);
        if (upsert) {
            probe.install(rewrite, before);
        }
        // Replacing an equal row that someone has just added counts as one, as adding a row does.
        boolean watches = insert.mayDelete() && !Races.areLockedOut(db);
        long metEarlier = watches ? Races.rowsMet(db) : 0;
        Outcome outcome = db.run(rewrite.toSql(), capture.keys());
        UpsertProbe.Reading reading = upsert ? probe.read() : null;
        long met = watches ? Races.rowsMet(db) - metEarlier : 0;

        List<Row> known = new ArrayList<>(before);
        if (counts) {
            known.addAll(counted(highest, allCounted ? given.listedRows() : 0));
        }
        List<Row> after = lookUp(keys, variables.isEmpty() ? values : given.read(true), known, locking);
        Difference difference = Difference.between(table, before, after);
        boolean whole;
        if (reading != null) {
            Set<Row> added = Capture.byIdentity(table, difference.added()).keySet();
            whole = difference.removed().isEmpty()
                    && added.containsAll(reading.unexpected())
                    && reading.explains(outcome, added.size())
                    && (given.listedRows() == 0 || given.listedRows() == added.size() + reading.met());
            alsoMet.addAll(reading.unexpected());
        } else if (insert.mayDelete()) {
            whole = explainsReplace(values, difference, outcome, met);
        } else {
            whole = difference.removed().isEmpty() && difference.added().size() == Races.rowsOf(outcome);
        }
        TableChanges changes = difference.changes(upsert || insert.mayDelete());
        return whole ? cascades.complete(new Captured(List.of(changes), outcome), insert.mayDelete()) : null;
    }

    private boolean isCounted(Row given) {
        ByteString number = given.get(Objects.requireNonNull(counter));
        return number == null || new BigDecimal(number.toStringUtf8()).signum() == 0;
    }

    private String highestNumber() throws SQLException {
        String column = MySqlValues.quote(Objects.requireNonNull(counter).name());
        Sql query = Sql.of(
                "SELECT IFNULL(MAX(" + column + "), 0) FROM " + capture.store().quote(table.name()) + " LIMIT 1");
        return db.one(query, row -> row.getBigDecimal(1).toPlainString());
    }

    /** The rows of a list are numbered without a gap from LAST_INSERT_ID() on. Others are just above all earlier ones. */
    private List<Row> counted(@Nullable String highest, int listedRows) throws SQLException {
        String column = MySqlValues.quote(Objects.requireNonNull(counter).name());
        String where = highest == null ? "TRUE" : column + " > " + highest;
        if (listedRows > 0 && !insert.text().mentions(Set.of("LAST_INSERT_ID"))) {
            where += " AND " + column + " BETWEEN LAST_INSERT_ID() AND LAST_INSERT_ID() + " + (listedRows - 1)
                    + " * @@auto_increment_increment";
        } else if (highest == null) {
            where += " AND " + column + " >= LAST_INSERT_ID()";
        }
        return capture.read(
                table,
                Sql.of("SELECT " + capture.imageList("", table.columns()) + " FROM "
                        + capture.store().quote(table.name()) + " WHERE " + where + MySqlDialect.NO_LIMIT));
    }

    /** Finds rows without locking at first, as locks on absent keys make concurrent inserts deadlock. */
    private List<Row> lookUp(List<UniqueKey> keys, List<Row> values, List<Row> known, boolean locking)
            throws SQLException {
        List<Row> found = new ArrayList<>(known);
        for (UniqueKey key : keys) {
            found.addAll(capture.select(
                    table, Filter.on(key.columns(), values), locking ? RowStore.Lock.KEYS : RowStore.Lock.NONE));
        }
        return capture.select(table, Filter.on(table.identity(), found), RowStore.Lock.KEYS);
    }

    /** Each row counts once, and once more for each that it removes, unless that one was just the same. */
    private boolean explainsReplace(List<Row> values, Difference difference, Outcome outcome, long met)
            throws SQLException {
        BitSet replacedAgain = new BitSet();
        for (UniqueKey key : table.keys()) {
            List<Row> given = values.stream()
                    .map(row -> counter != null && isCounted(row) ? row.withNull(List.of(counter)) : row)
                    .toList();
            List<@Nullable ByteString> keyValues = new KeyValues(capture.schema()).of(key, given);
            Set<ByteString> later = new HashSet<>();
            for (int i = keyValues.size() - 1; i >= 0; i--) {
                ByteString value = keyValues.get(i);
                if (value != null && !later.add(value)) {
                    replacedAgain.set(i);
                }
            }
        }
        int again = replacedAgain.cardinality();
        if (difference.paired().size() + difference.added().size() != values.size() - again
                || met
                        > (long) difference.paired().size()
                                + difference.removed().size()
                                + again) {
            return false;
        }
        long most = (long) values.size()
                + difference.paired().size()
                + difference.removed().size()
                + again;
        long same = again
                + difference.paired().stream()
                        .filter(row -> !row.affects(table.stored()))
                        .count();
        return outcome.rows().isEmpty()
                ? outcome.count() <= most && outcome.count() >= most - same
                : Races.rowsOf(outcome) == values.size() && Races.areLockedOut(db);
    }

    private @Nullable Captured byComparison(Filter window) throws SQLException {
        boolean onlyAdds = !upsert
                && (!insert.mayDelete() || (table.keys().isEmpty() && !table.has(Table.Trait.OPAQUE_CONSTRAINT)));
        RowStore.Lock lock = onlyAdds ? RowStore.Lock.NONE : RowStore.Lock.KEYS;
        if (window.isAll() && onlyAdds && !Races.areLockedOut(db)) {
            lock = RowStore.Lock.KEYS;
        }
        List<Row> before = capture.select(table, window, lock);
        Cascades cascades = new Cascades(capture).lock(target, before);
        Rewrite rewrite = new Rewrite(insert.text());
        UpsertProbe probe = new UpsertProbe(db, table, insert);
        if (upsert) {
            probe.install(rewrite, null);
        }
        Outcome outcome = db.run(rewrite.toSql(), capture.keys());
        UpsertProbe.Reading reading = upsert ? probe.read() : null;
        Difference difference = Difference.between(table, before, capture.select(table, window, lock));
        int inserted = difference.added().size() - difference.removed().size();
        if (onlyAdds) {
            boolean whole = difference.removed().isEmpty() && inserted == Races.rowsOf(outcome);
            return whole
                    ? Captured.of(
                            table,
                            difference.added().stream().map(RowChange::inserted).toList(),
                            outcome)
                    : null;
        }
        if (reading != null) {
            difference.checkUnpairedUpdate(capture);
        } else if (cascades.reachKeylessRows()) {
            throw Capture.unsteady(table);
        }
        if (!Races.areLockedOut(db) && (reading == null || !reading.explains(outcome, inserted))) {
            throw new Refusal(
                    "its rows in " + table.name() + " cannot be found by their keys, and others may add rows meanwhile",
                    "Give each key as a plain value, or use REPEATABLE READ.");
        }
        return cascades.complete(new Captured(List.of(difference.changes(false)), outcome), reading == null);
    }
}
