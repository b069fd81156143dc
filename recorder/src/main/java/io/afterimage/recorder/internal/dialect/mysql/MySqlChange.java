package io.afterimage.recorder.internal.dialect.mysql;

import io.afterimage.recorder.internal.capture.Budget;
import io.afterimage.recorder.internal.capture.Capture;
import io.afterimage.recorder.internal.capture.Captured;
import io.afterimage.recorder.internal.capture.Cascades;
import io.afterimage.recorder.internal.capture.Target;
import io.afterimage.recorder.internal.catalog.Filter;
import io.afterimage.recorder.internal.catalog.RowStore;
import io.afterimage.recorder.internal.db.Chunks;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.db.KeyRequest;
import io.afterimage.recorder.internal.db.Outcome;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.RowChange;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.model.TableChanges;
import io.afterimage.recorder.internal.sql.Assignment;
import io.afterimage.recorder.internal.sql.Command;
import io.afterimage.recorder.internal.sql.Rewrite;
import io.afterimage.recorder.internal.sql.Sql;
import io.afterimage.recorder.internal.sql.Syntax;
import java.nio.charset.StandardCharsets;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.zip.CRC32;

/** UPDATE and DELETE: locks the rows that the predicate finds, confines the statement to their keys, reads them again. */
final class MySqlChange {
    private static final int KEYS_PER_STATEMENT = 20_000;
    private static final int MOVES_PER_STATEMENT = 500;
    private static final int MOST_ORDERED_ROWS = 2_000;
    private static final long KEY_BYTES_PER_STATEMENT = 1 << 20;

    private final Capture capture;
    private final Db db;
    private final Command.Change change;
    private final List<Target> targets;

    private final MySqlCatalog catalog;

    MySqlChange(Capture capture, MySqlCatalog catalog, Command.Change change, List<Target> targets) {
        this.catalog = catalog;
        this.capture = capture;
        this.db = capture.db();
        this.change = change;
        this.targets = targets;
    }

    Captured write() throws SQLException {
        boolean keyed = targets.stream().allMatch(target -> target.table().isKeyed());
        boolean movesKeys = targets.stream().anyMatch(this::movesKeys);
        if (change.refs().size() == 1) {
            if (!keyed) {
                return byComparison(change.limit().isEmpty() && !Expressions.isVolatile(capture, change.where()));
            }
            Target target = targets.get(0);
            boolean whole = movesKeys
                    || !Cascades.setOff(capture.schema(), target.table(), target.effect())
                            .isEmpty();
            List<Column> columns = whole ? target.table().columns() : target.imagedColumns(change);
            List<Row> before = lock(target, columns);
            return missedNewerRows(target, before)
                    ? byComparison(false)
                    : movesKeys ? moving(target, before) : single(target, before, columns);
        }
        boolean repeatable = !Expressions.isVolatile(capture, change.with().through(change.tables()))
                && !Expressions.isVolatile(capture, change.where());
        return keyed && !movesKeys && repeatable ? joined() : byComparison(false);
    }

    private boolean movesKeys(Target target) {
        Table table = target.table();
        List<Assignment> own = change.assignments().stream()
                .filter(assignment -> table.column(assignment.target()) != null)
                .filter(assignment -> assignment.target().size() == 1
                        || target.ref()
                                .isCalled(assignment
                                        .target()
                                        .slice(0, assignment.target().size() - 2)))
                .toList();
        return !Collections.disjoint(table.assignedBy(own), table.identity());
    }

    private boolean ignoresErrors() {
        return change.text()
                .slice(change.with().size(), change.with().size() + 4)
                .mentions(Set.of("IGNORE"));
    }

    /** Without a join each row comes once, so the query need not lock or send more than shows that a limit is passed. */
    private Sql lockQuery(String images) {
        Sql bound = change.refs().size() == 1
                ? Sql.of(" LIMIT " + capture.budget().rowsToRead())
                : Sql.of(MySqlDialect.NO_LIMIT);
        return Sql.of(change.with())
                .add("SELECT " + images + " FROM")
                .add(Expressions.readingNewest(change.tables()))
                .add(Expressions.readingNewest(change.where()))
                .add(change.orderBy())
                .add(change.limit().isEmpty() ? bound : Sql.of(change.limit()))
                .add(" FOR UPDATE");
    }

    /** This also pins a guessed table, and the guess is confirmed before anything is written. */
    private List<Row> lock(Target target, List<Column> columns) throws SQLException {
        Table table = target.table();
        String guessed = capture.schema().guessedName();
        String images = capture.imageList(target.ref().qualifier(), columns)
                + (guessed == null ? "" : ", " + MySqlCatalog.SESSION);
        List<Row> rows = new ArrayList<>();
        List<String> database = new ArrayList<>(1);
        Budget spent = capture.budget().copy();
        Outcome outcome = db.stream(lockQuery(images), result -> {
            if (guessed != null && database.isEmpty()) {
                database.add(MySqlCatalog.database(result, columns.size() + 1));
            }
            Row row = capture.store().read(result, 1, table, columns);
            rows.add(spent.admit(row));
            return row.size();
        });
        if (guessed != null && !database.isEmpty()) {
            capture.schema().confirm(catalog.resolve(db, guessed, database.get(0)));
        }
        capture.schema().confirm();
        rehearseIfWarned(outcome);
        return rows;
    }

    /** What only warns a query, such as comparing a word with a number, fails a write in strict mode. */
    private void rehearseIfWarned(Outcome lockQuery) throws SQLException {
        boolean warned = lockQuery.warnings() != null;
        // Connector/J loses the warnings of a result that it streams, so a narrow one is read whole.
        if (change.text().syntax().family() == Syntax.Family.MYSQL && !Expressions.isVolatile(capture, change.text())) {
            warned = db.run(lockQuery("1"), KeyRequest.NONE).warnings() != null;
        }
        if (warned
                && targets.stream().allMatch(target -> target.table().obstacle().isEmpty())) {
            db.execute("SAVEPOINT afterimage_rehearsal");
            db.run(Sql.of(change.text()), KeyRequest.NONE);
            db.execute("ROLLBACK TO SAVEPOINT afterimage_rehearsal");
        }
    }

    /**
     * Through a view, a UNION or a WITH query our SELECT still reads the snapshot. A query in a SET statement reads the
     * newest rows throughout, as the write would, so a checksum of the keys that it finds must agree.
     */
    private boolean missedNewerRows(Target target, List<Row> locked) throws SQLException {
        if (!change.where().mentions(Set.of("SELECT"))
                || !change.limit().isEmpty()
                || Expressions.isVolatile(capture, change.with().through(change.where()))
                || !Races.areLockedOut(db)) {
            return false;
        }
        String key = Expressions.keyText(target.table(), target.ref().qualifier());
        db.update(Sql.of("SET @afterimage_sum = (")
                .add(change.with())
                .add("SELECT SUM(CRC32(" + key + ")) FROM")
                .add(change.tables())
                .add(change.where())
                .add(")"));
        long expected = 0;
        for (Row row : locked) {
            CRC32 checksum = new CRC32();
            checksum.update(Expressions.keyText(target.table(), row).getBytes(StandardCharsets.US_ASCII));
            expected += checksum.getValue();
        }
        return db.one(Sql.of("SELECT @afterimage_sum LIMIT 1"), row -> row.getLong(1)) != expected;
    }

    private Outcome runConfined(Rewrite rewrite, Target target, List<Row> rows) throws SQLException {
        List<Column> key = target.table().identity();
        String confinement = MySqlValues.matches(target.ref().qualifier(), key, key, rows);
        return db.run(
                rewrite.replace(change.where(), Sql.of("WHERE " + confinement + order(target, rows)))
                        .remove(change.limit())
                        .toSql(),
                capture.keys());
    }

    /** Unique values may shift only in the order of the index that the predicate chose, which confining it would lose. */
    private String order(Target target, List<Row> rows) {
        Table table = target.table();
        boolean matters = table.keys().stream().anyMatch(key -> target.effect().changesAny(key.columns()));
        if (!matters || !change.orderBy().isEmpty() || rows.size() < 2 || rows.size() > MOST_ORDERED_ROWS) {
            return "";
        }
        String keys = rows.stream().map(row -> Expressions.keyText(table, row)).collect(Collectors.joining());
        return " ORDER BY LOCATE(" + Expressions.keyText(table, target.ref().qualifier()) + ", '" + keys + "')";
    }

    /** Always one at least, so that a statement which finds nothing is still checked by the database. */
    private List<List<Row>> chunks(Table table, List<Row> rows, int most) {
        if (rows.isEmpty() || (most > 1 && change.set().mentions(Set.of("SELECT")))) {
            // A sub-query in the SET list must not see what an earlier chunk wrote.
            return List.of(rows);
        }
        return Chunks.of(
                rows,
                most,
                KEY_BYTES_PER_STATEMENT,
                row -> table.identityOf(row).size());
    }

    private Captured single(Target target, List<Row> before, List<Column> columns) throws SQLException {
        Table table = target.table();
        Cascades cascades = new Cascades(capture).lock(target, before);
        List<Outcome> parts = new ArrayList<>();
        for (List<Row> chunk : chunks(table, before, KEYS_PER_STATEMENT)) {
            parts.add(runConfined(new Rewrite(change.text()), target, chunk));
        }
        Outcome outcome = Outcome.ofParts(parts);
        // MySQL counts a row that IGNORE has left standing.
        boolean allDeleted = change.mayDelete()
                && !ignoresErrors()
                && change.returning().isEmpty()
                && outcome.count() == before.size();
        return cascades.complete(Captured.of(
                table,
                allDeleted ? before.stream().map(RowChange::deleted).toList() : reread(table, before, columns),
                outcome));
    }

    private List<RowChange> reread(Table table, List<Row> before, List<Column> columns) throws SQLException {
        List<RowChange> rows = capture.changesOf(table, before, columns);
        if (!change.mayDelete() && rows.stream().anyMatch(row -> row.after() == null)) {
            throw Capture.unsteady(table);
        }
        return rows;
    }

    /** The SET list itself notes each old key and its new one in a variable. */
    private Captured moving(Target target, List<Row> before) throws SQLException {
        Table table = target.table();
        String qualifier = target.ref().qualifier();
        String note = Expressions.hook(
                table,
                qualifier,
                target.effect().changes(),
                "@afterimage_keys := CONCAT(@afterimage_keys, " + Expressions.keyText(table, qualifier) + ")");
        boolean ignore = ignoresErrors();
        Cascades cascades = new Cascades(capture).lock(target, before);
        Map<Row, Row> moves = new LinkedHashMap<>();
        List<Outcome> parts = new ArrayList<>();
        for (List<Row> chunk : chunks(table, before, ignore ? 1 : MOVES_PER_STATEMENT)) {
            db.execute("SET @afterimage_keys = _binary ''");
            Rewrite rewrite = new Rewrite(change.text())
                    .append(change.set().start(), Sql.of(note + ","))
                    .append(change.set(), Sql.of(", " + note + " "));
            parts.add(runConfined(rewrite, target, chunk));
            List<Row> keys =
                    db.one(Sql.of("SELECT @afterimage_keys LIMIT 1"), row -> Expressions.keys(table, row.getBytes(1)));
            if (keys.size() != 2 * chunk.size()) {
                throw Capture.unsteady(table);
            }
            for (int i = 0; i < keys.size(); i += 2) {
                moves.put(keys.get(i), keys.get(i + 1));
            }
            if (ignore
                    && !chunk.isEmpty()
                    && capture.changesOf(table, chunk).get(0).after() != null) {
                moves.put(keys.get(0), keys.get(0));
            }
        }
        Map<Row, Row> after = Capture.byIdentity(
                table, capture.select(table, Filter.on(table.identity(), moves.values()), RowStore.Lock.ROW));
        Map<Row, Row> old = Capture.byIdentity(table, before);
        List<RowChange> rows = new ArrayList<>();
        for (Map.Entry<Row, Row> move : moves.entrySet()) {
            RowChange row = new RowChange(old.remove(move.getKey()), after.remove(move.getValue()));
            if (row.before() == null || row.after() == null) {
                throw Capture.unsteady(table);
            }
            rows.add(row);
        }
        if (!old.isEmpty()) {
            throw Capture.unsteady(table);
        }
        return cascades.complete(Captured.of(table, rows, Outcome.ofParts(parts)));
    }

    /** The predicate has to stay, as it may hold the join's conditions. */
    private Captured joined() throws SQLException {
        List<Map<Row, Row>> found = targets.stream()
                .<Map<Row, Row>>map(target -> new LinkedHashMap<>())
                .toList();
        Budget budget = capture.budget().copy();
        String images = targets.stream()
                .map(target -> capture.imageList(
                        target.ref().qualifier(), target.table().columns()))
                .collect(Collectors.joining(", "));
        Outcome locked = db.stream(lockQuery(images), result -> {
            long size = 0;
            for (int i = 0, column = 1;
                    i < targets.size();
                    column += targets.get(i++).table().columns().size()) {
                Table table = targets.get(i).table();
                Row row = capture.store().read(result, column, table, table.columns());
                if (!row.hasNull(table.identity()) && found.get(i).put(table.identityOf(row), row) == null) {
                    budget.admit(row);
                }
                size += row.size();
            }
            return size;
        });
        rehearseIfWarned(locked);
        Cascades cascades = new Cascades(capture);
        Map<Table, Map<Row, Row>> before = new LinkedHashMap<>();
        Sql where = change.where().isEmpty()
                ? Sql.of("WHERE TRUE")
                : Sql.of("WHERE (").add(change.where().from(1)).add(")");
        for (int i = 0; i < targets.size(); i++) {
            Target target = targets.get(i);
            List<Column> key = target.table().identity();
            String qualifier = target.ref().qualifier();
            cascades.lock(target, found.get(i).values());
            before.computeIfAbsent(target.table(), any -> new LinkedHashMap<>()).putAll(found.get(i));
            where.add(" AND ("
                    + MySqlValues.matches(
                            qualifier, key, key, List.copyOf(found.get(i).keySet())) + " OR "
                    + MySqlValues.reference(qualifier, key.get(0)) + " IS NULL)");
        }
        Outcome outcome =
                db.run(new Rewrite(change.text()).replace(change.where(), where).toSql(), capture.keys());
        List<TableChanges> changes = new ArrayList<>();
        for (Map.Entry<Table, Map<Row, Row>> rows : before.entrySet()) {
            changes.add(new TableChanges(
                    rows.getKey(),
                    reread(
                            rows.getKey(),
                            List.copyOf(rows.getValue().values()),
                            rows.getKey().columns())));
        }
        return cascades.complete(new Captured(changes, outcome));
    }

    /** With no keys to confine it to, the statement runs as it is between two locking reads of all that it could touch. */
    private Captured byComparison(boolean narrowed) throws SQLException {
        Filter window = Filter.ALL;
        long mostRows = Long.MAX_VALUE;
        if (narrowed) {
            Target target = targets.get(0);
            List<Row> matching = lock(target, target.table().columns());
            List<Column> steady = target.table().stored().stream()
                    .filter(column -> !target.effect().changes().contains(column))
                    .toList();
            window = Filter.around(target.table(), steady, matching);
            mostRows = matching.size();
        }
        Cascades cascades = new Cascades(capture);
        Map<Table, List<Row>> before = new LinkedHashMap<>();
        for (Target target : targets) {
            List<Row> rows = before.get(target.table());
            rows = rows != null ? rows : capture.select(target.table(), window, RowStore.Lock.KEYS);
            before.put(target.table(), rows);
            cascades.lock(target, rows);
        }
        Outcome outcome = db.run(Sql.of(change.text()), capture.keys());
        List<TableChanges> changes = new ArrayList<>();
        long removed = 0;
        for (Map.Entry<Table, List<Row>> rows : before.entrySet()) {
            Table table = rows.getKey();
            Difference difference =
                    Difference.between(table, rows.getValue(), capture.select(table, window, RowStore.Lock.KEYS));
            if (change.mayDelete() && table.isKeyed()) {
                difference = new Difference(table, difference.paired(), difference.removed(), List.of());
            } else if (change.mayDelete()
                    ? !difference.added().isEmpty()
                    : difference.added().size() != difference.removed().size()) {
                throw Races.lost(table);
            } else if (!change.mayDelete()) {
                difference.checkUnpairedUpdate(capture);
            }
            removed += difference.removed().size();
            changes.add(difference.changes(false));
        }
        if (Races.rowsOf(outcome) > (change.mayDelete() ? removed : mostRows)) {
            throw Races.lost(targets.get(0).table());
        }
        return cascades.complete(new Captured(changes, outcome));
    }
}
