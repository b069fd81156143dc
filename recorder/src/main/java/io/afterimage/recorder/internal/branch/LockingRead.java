package io.afterimage.recorder.internal.branch;

import io.afterimage.recorder.internal.capture.Budget;
import io.afterimage.recorder.internal.catalog.RowStore;
import io.afterimage.recorder.internal.catalog.Schema;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.db.Outcome;
import io.afterimage.recorder.internal.dialect.Dialect;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.spi.LockConflictException;
import io.afterimage.recorder.internal.spi.LockGroup;
import io.afterimage.recorder.internal.spi.LockMode;
import io.afterimage.recorder.internal.spi.Scope;
import io.afterimage.recorder.internal.spi.Stance;
import io.afterimage.recorder.internal.sql.Command;
import io.afterimage.recorder.internal.sql.Refusal;
import io.afterimage.recorder.internal.sql.Rewrite;
import io.afterimage.recorder.internal.sql.Span;
import io.afterimage.recorder.internal.sql.Sql;
import io.afterimage.recorder.internal.sql.Syntax;
import io.afterimage.recorder.internal.sql.TableRef;
import io.afterimage.recorder.internal.sql.Token;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Runs a SELECT ... FOR UPDATE with the keys of its rows as hidden columns, and returns it only once those rows are
 * globally locked. It waits without their database locks, which the holder needs in order to roll back.
 */
final class LockingRead {
    private record Locked(String qualifier, Table table) {}

    private record Read(Outcome outcome, List<LockGroup> locks) {}

    private final RecordedDatabase database;
    private final Schema schema;
    private final Db db;
    private final LocalTransaction local;
    private final Scope scope;
    private final Command.LockingRead read;
    private final int maxRows;
    private final String resource;
    private final List<Locked> tables = new ArrayList<>();

    LockingRead(
            RecordedDatabase database,
            Schema schema,
            LocalTransaction local,
            Scope scope,
            Command.LockingRead read,
            int maxRows) {
        this.database = database;
        this.schema = schema;
        this.db = schema.db();
        this.local = local;
        this.scope = scope;
        this.read = read;
        this.maxRows = maxRows;
        this.resource = database.settings().name();
    }

    Outcome run(boolean restartable) throws SQLException {
        findTables();
        if (tables.isEmpty()) {
            return db.shared(Sql.of(read.text()), 0, maxRows, (row, first) -> {});
        }
        if (read.locking().mentions(Set.of("SKIP"))) {
            throw new Refusal(
                    "SKIP LOCKED cannot skip rows that a global transaction holds",
                    "Use NOWAIT, or wait with a plain FOR UPDATE.");
        }
        if (restartable) {
            return tryToLock(read(true));
        }
        return database.dialect().has(Dialect.Habit.KEEPS_LOCKS_PAST_SAVEPOINT) ? lookFirst() : withSavepoint();
    }

    private Outcome tryToLock(Read result) throws SQLException {
        try {
            lock(result.locks(), Stance.TRY, Duration.ZERO);
            return result.outcome();
        } catch (LockConflictException conflict) {
            throw new Busy(result.locks(), conflict, patience());
        }
    }

    private Outcome withSavepoint() throws SQLException {
        Connection connection = db.connection();
        long since = 0;
        for (boolean first = true; ; first = false) {
            Savepoint start = connection.setSavepoint();
            try {
                Outcome outcome = tryToLock(read(true));
                connection.releaseSavepoint(start);
                return outcome;
            } catch (Busy busy) {
                connection.rollback(start);
                connection.releaseSavepoint(start);
                since = first ? System.nanoTime() : since;
                if (!patience().isZero()) {
                    lockEarlierWrites(since);
                }
                busy.awaitTurn(scope, resource, since);
            }
        }
    }

    /** Row locks cannot be given back here, so a plain read finds the rows to wait for. */
    private Outcome lookFirst() throws SQLException {
        long since = System.nanoTime();
        try {
            List<LockGroup> likely = read(false).locks();
            if (!likely.isEmpty() && !patience().isZero()) {
                lockEarlierWrites(since);
            }
            lock(likely, Stance.TURN, patience());
        } catch (LockConflictException conflict) {
            throw conflict.after(Duration.ofNanos(System.nanoTime() - since));
        }
        Read result = read(true);
        Duration left = patience().minusNanos(System.nanoTime() - since);
        holding(since, () -> {
            lock(result.locks(), Stance.HOLDING, left.isNegative() ? Duration.ZERO : left);
            return null;
        });
        return result.outcome();
    }

    private void lockEarlierWrites(long since) throws SQLException {
        Branch branch = local.branch();
        if (branch != null) {
            holding(since, () -> {
                branch.lockWrites(schema);
                return null;
            });
        }
    }

    /** A request made with database locks held: if it fails they are let go, by rolling back. */
    private void holding(long since, OwnWork.Work<Void> request) throws SQLException {
        try {
            request.run();
        } catch (LockConflictException conflict) {
            local.fail("it gave way to a global lock");
            throw conflict.after(Duration.ofNanos(System.nanoTime() - since));
        }
    }

    private void lock(List<LockGroup> locks, Stance stance, Duration wait) throws SQLException {
        if (!locks.isEmpty()) {
            scope.lock(resource, locks, stance, wait);
        }
    }

    private Duration patience() {
        Span locking = read.locking();
        int wait = locking.find(0, "WAIT");
        if (locking.mentions(Set.of("NOWAIT"))) {
            return Duration.ZERO;
        }
        if (locking.at(wait + 1).kind() != Token.Kind.NUMBER) {
            return scope.lockTimeout();
        }
        Duration asked = Duration.ofMillis((long) (Double.parseDouble(locking.name(wait + 1)) * 1000));
        return asked.compareTo(scope.lockTimeout()) < 0 ? asked : scope.lockTimeout();
    }

    private void findTables() throws SQLException {
        Span locking = read.locking();
        long clauses =
                locking.tokens().stream().filter(token -> token.is("FOR")).count();
        boolean named = clauses > 0
                && locking.syntax().family() != Syntax.Family.H2
                && clauses
                        == locking.tokens().stream()
                                .filter(token -> token.is("OF"))
                                .count();
        for (TableRef ref : read.tables()) {
            Span called = ref.alias().isEmpty() ? ref.name() : ref.alias();
            if ((named && !locking.mentionsName(called.name(called.size() - 1))) || ref.isDefinedIn(read.with())) {
                continue;
            }
            Table table = ref.kind() == TableRef.Kind.TABLE
                    ? schema.resolve(ref.name().compact())
                    : null;
            if (table != null
                    ? table.has(Table.Trait.VIEW) && !database.tables().isUnrecorded(table)
                    : ref.kind() == TableRef.Kind.SUBQUERY
                            && database.dialect().has(Dialect.Habit.LOCKS_THROUGH_SUBQUERIES)) {
                throw new Refusal(
                        "it locks rows through a view or a sub-query, which hides their keys",
                        "Select from the tables themselves.");
            }
            if (table != null
                    && !table.has(Table.Trait.NEVER_LOCKED)
                    && !database.tables().isUnrecorded(table)) {
                tables.add(new Locked(ref.qualifier(), table));
            }
        }
    }

    private Read read(boolean locking) throws SQLException {
        RowStore store = schema.store();
        List<List<String>> images = tables.stream()
                .map(each -> store.image(each.qualifier(), each.table().identity()))
                .toList();
        List<String> hidden = images.stream().flatMap(List::stream).toList();
        List<Set<Row>> keys =
                tables.stream().<Set<Row>>map(each -> new LinkedHashSet<>()).toList();
        Budget budget = new Budget(database.settings().limits(), 0, 0);
        Db.SharedRowHandler handler = (row, first) -> {
            budget.spend(1, 0);
            for (int i = 0, column = first;
                    i < tables.size();
                    column += images.get(i++).size()) {
                Table table = tables.get(i).table();
                Row key = store.read(row, column, table, table.identity());
                // The missing side of an outer join has only nulls.
                if (!key.equals(Row.empty(table.columns().size()))) {
                    keys.get(i).add(key);
                }
            }
        };
        int mostRows = maxRows > 0 ? Math.min(maxRows, budget.rowsToRead()) : budget.rowsToRead();
        Outcome outcome;
        if (read.grouped()) {
            outcome = locking ? db.shared(Sql.of(read.text()), 0, maxRows, (row, first) -> {}) : Outcome.count(0);
            Sql rows = Sql.of(read.with())
                    .add("SELECT " + String.join(", ", hidden))
                    .add(read.source());
            db.stream(locking ? rows.add(read.locking()) : rows, row -> {
                handler.handle(row, 1);
                return hidden.size();
            });
        } else {
            Rewrite rewrite = new Rewrite(read.text())
                    .append(read.head(), Sql.of((read.head().last().is("SELECT") ? "" : ", ") + named(hidden)));
            outcome = db.shared(
                    (locking ? rewrite : rewrite.remove(read.locking())).toSql(), hidden.size(), mostRows, handler);
        }
        Locks locks = new Locks(schema);
        boolean keysOnly =
                read.locking().has(0, "FOR", "KEY", "SHARE") && !read.locking().mentions(Set.of("UPDATE"));
        for (int i = 0; i < tables.size(); i++) {
            locks.rows(tables.get(i).table(), List.copyOf(keys.get(i)), keysOnly ? LockMode.REFERENCE : LockMode.WRITE);
        }
        return new Read(outcome, locks.groups());
    }

    /** Names of their own keep an ORDER BY from becoming ambiguous. */
    private static String named(List<String> columns) {
        return IntStream.range(0, columns.size())
                .mapToObj(i -> columns.get(i) + " AS afterimage_" + i)
                .collect(Collectors.joining(", "));
    }
}
