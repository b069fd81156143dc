package io.afterimage.recorder.internal.branch;

import io.afterimage.recorder.internal.db.Caller;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.db.Outcome;
import io.afterimage.recorder.internal.dialect.Dialect;
import io.afterimage.recorder.internal.spi.Scope;
import io.afterimage.recorder.internal.spi.Stance;
import io.afterimage.recorder.internal.sql.Command;
import io.afterimage.recorder.internal.sql.Refusal;
import java.sql.BatchUpdateException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Runs one request under a scope. In auto-commit it is one branch, which steps back from a global lock, waits with no
 * database locks held, and runs again unseen.
 */
public final class Execution {
    private static final String REQUEST_START = "afterimage_request";
    private static final String STATEMENT_START = "afterimage_statement";

    private final RecordedDatabase.Source source;
    private final RecordedDatabase database;
    private final SpareConnections spares;
    private final LocalTransaction local;
    private final Connection connection;
    private final Scope scope;
    private final Request request;
    private final boolean abortsOnError;
    private final List<List<Command>> commands = new ArrayList<>();
    private final List<Db> resources = new ArrayList<>();
    private final List<Outcome> outcomes = new ArrayList<>();
    private boolean autoCommit;
    private boolean restartable;
    /** An error that left the statements before it standing. */
    private @Nullable SQLException partialFailure;

    private Execution(
            RecordedDatabase.Source source,
            SpareConnections spares,
            LocalTransaction local,
            Scope scope,
            Request request)
            throws SQLException {
        this.source = source;
        this.database = source.get();
        this.spares = spares;
        this.local = local;
        this.connection = local.connection();
        this.scope = scope;
        this.request = request;
        this.abortsOnError = database.dialect().has(Dialect.Habit.ABORTS_ON_ERROR);
    }

    /** Null if there is nothing to record or lock, and the driver's own statement may run it. */
    public static @Nullable Executed run(
            RecordedDatabase.Source source,
            SpareConnections spares,
            LocalTransaction local,
            Scope scope,
            Request request)
            throws SQLException {
        local.checkUsable();
        try {
            return OwnWork.run(() -> new Execution(source, spares, local, scope, request).run());
        } catch (Refusal refusal) {
            throw refusal.of("the statement", scope.xid());
        }
    }

    private @Nullable Executed run() throws SQLException {
        Vetting vetting = new Vetting(database, new Db(connection, Caller.NOBODY), scope, local.hasRecordedWrites());
        Request.Entry previous = null;
        for (Request.Entry entry : request.entries()) {
            boolean repeated =
                    previous != null && previous.sql().equals(entry.sql()) && previous.prepared() == entry.prepared();
            commands.add(
                    repeated
                            ? commands.get(commands.size() - 1)
                            : vetting.commands(entry, request.entries().size() == 1));
            previous = entry;
        }
        if (commands.stream().flatMap(List::stream).noneMatch(Vetting::isRecorded)) {
            return null;
        }
        if (scope.xid() != null && !database.undoTable().isReady()) {
            source.ensureUndoTable(connection);
        }
        autoCommit = connection.getAutoCommit();
        restartable = local.takeUntouched() || autoCommit;
        try {
            if (autoCommit) {
                connection.setAutoCommit(false);
                try {
                    runUntilLocked();
                } finally {
                    restoreAutoCommit();
                }
            } else {
                runUntilLocked();
            }
            if (partialFailure != null) {
                throw request.kind() == Request.Kind.BATCH ? batchFailure(partialFailure) : partialFailure;
            }
            return new Executed(outcomes, resources);
        } catch (SQLException | RuntimeException | Error e) {
            resources.forEach(Db::close);
            throw e;
        }
    }

    private void restoreAutoCommit() throws SQLException {
        if (!connection.isClosed()) {
            connection.setAutoCommit(true);
        }
    }

    private void runUntilLocked() throws SQLException {
        long since = 0;
        for (boolean first = true; ; first = false) {
            try {
                runAll();
                if (autoCommit) {
                    local.commit(Stance.TRY);
                }
                return;
            } catch (Busy busy) {
                startOver();
                long start = first ? System.nanoTime() : since;
                since = start;
                spares.lendDuring(connection, () -> {
                    busy.awaitTurn(scope, database.settings().name(), start);
                    return null;
                });
                local.takeUntouched();
            } catch (SQLException | RuntimeException | Error e) {
                if (autoCommit) {
                    startOver();
                }
                throw e;
            }
        }
    }

    private void startOver() {
        local.rollBackQuietly();
        local.end();
        resources.forEach(Db::close);
        resources.clear();
        outcomes.clear();
        partialFailure = null;
    }

    private void runAll() throws SQLException {
        boolean several = commands.size() > 1 || commands.get(0).size() > 1;
        boolean savepoints = !abortsOnError && (several || !autoCommit);
        int stepsBefore = steps();
        EntryCaller caller = new EntryCaller();
        Db db = new Db(connection, caller);
        resources.add(db);
        Db control = new Db(connection, Caller.NOBODY);
        CommandRunner runner = new CommandRunner(database, db, local, scope, request, autoCommit, restartable);
        if (savepoints) {
            control.execute("SAVEPOINT " + REQUEST_START);
        }
        try {
            for (int i = 0;
                    i < commands.size() && (partialFailure == null || request.kind() == Request.Kind.BATCH);
                    i++) {
                caller.entry = request.entries().get(i).caller();
                runEntry(runner, commands.get(i), savepoints && several ? control : null);
            }
            checkKind();
        } catch (Busy busy) {
            throw busy;
        } catch (SQLException | RuntimeException | Error e) {
            if (savepoints && !autoCommit) {
                rollBackTo(control, REQUEST_START, stepsBefore);
            } else if (!autoCommit) {
                afterPostgresFailure(e, db, runner, stepsBefore);
            }
            if (request.kind() == Request.Kind.BATCH && e instanceof SQLException failure && !(e instanceof Refusal)) {
                outcomes.clear();
                throw batchFailure(failure);
            }
            throw e;
        }
    }

    /** A savepoint for each statement would cost PostgreSQL dearly, and its own errors abort the transaction anyway. */
    private void afterPostgresFailure(Throwable failure, Db db, CommandRunner runner, int stepsBefore) {
        boolean halfDone =
                db.writes() > runner.recordedWrites() || (failure instanceof Refusal && runner.recordedWrites() > 0);
        if (halfDone) {
            local.doom("a statement was stopped after it had written");
        } else {
            local.truncate(Math.max(steps(), stepsBefore));
        }
    }

    /** With savepoints, a statement's error leaves the others standing, as it does with the bare driver. */
    private void runEntry(CommandRunner runner, List<Command> entry, @Nullable Db savepoints) throws SQLException {
        List<Outcome> results = new ArrayList<>();
        for (Command command : entry) {
            int stepsBefore = steps();
            if (savepoints != null) {
                savepoints.execute("SAVEPOINT " + STATEMENT_START);
            }
            try {
                results.add(runner.run(command));
            } catch (SQLException e) {
                if (savepoints == null
                        || e instanceof Refusal
                        || e instanceof Busy
                        || !rollBackTo(savepoints, STATEMENT_START, stepsBefore)) {
                    throw e;
                }
                partialFailure = partialFailure == null ? e : partialFailure;
                outcomes.add(Outcome.count(Statement.EXECUTE_FAILED));
                return;
            }
        }
        boolean firstOnly =
                request.kind() == Request.Kind.BATCH || database.dialect().has(Dialect.Habit.REPORTS_FIRST_RESULT_ONLY);
        outcomes.addAll(!firstOnly ? results : results.isEmpty() ? List.of(Outcome.count(0)) : results.subList(0, 1));
    }

    /** The savepoint is gone if the database has rolled everything back, as it does after a deadlock. */
    private boolean rollBackTo(Db control, String savepoint, int steps) {
        try {
            control.execute("ROLLBACK TO SAVEPOINT " + savepoint);
            local.truncate(steps);
            return true;
        } catch (SQLException gone) {
            if (local.isUsable()) {
                local.fail("the database has rolled it back");
            }
            return false;
        }
    }

    private void checkKind() throws SQLException {
        boolean rows = !outcomes.isEmpty() && !outcomes.get(0).rows().isEmpty();
        if (partialFailure == null && request.kind() == Request.Kind.QUERY && !rows) {
            throw new SQLException("The statement gives no result set: call executeUpdate.", "02000");
        }
        if (partialFailure == null && request.kind() == Request.Kind.UPDATE && rows) {
            throw new SQLException("The statement gives a result set: call executeQuery.", "0100E");
        }
    }

    private BatchUpdateException batchFailure(SQLException cause) {
        long[] counts = new long[commands.size()];
        Arrays.setAll(counts, i -> i < outcomes.size() ? outcomes.get(i).count() : Statement.EXECUTE_FAILED);
        BatchUpdateException failure =
                new BatchUpdateException(cause.getMessage(), cause.getSQLState(), cause.getErrorCode(), counts, cause);
        failure.setNextException(cause);
        return failure;
    }

    private int steps() {
        Branch branch = local.branch();
        return branch == null ? 0 : branch.size();
    }

    /** Lets one Db serve every entry of a batch. */
    private static final class EntryCaller implements Caller {
        Caller entry = NOBODY;

        @Override
        public void bind(PreparedStatement target, int targetIndex, int index) throws SQLException {
            entry.bind(target, targetIndex, index);
        }

        @Override
        public void running(Statement statement) throws SQLException {
            entry.running(statement);
        }
    }
}
