package io.afterimage.recorder.internal.branch;

import io.afterimage.recorder.internal.catalog.WrongGuess;
import io.afterimage.recorder.internal.db.Caller;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.dialect.Dialect;
import io.afterimage.recorder.internal.spi.LockConflictException;
import io.afterimage.recorder.internal.spi.LockGroup;
import io.afterimage.recorder.internal.spi.Scope;
import io.afterimage.recorder.internal.spi.Stance;
import io.afterimage.recorder.internal.sql.Command;
import io.afterimage.recorder.internal.sql.Refusal;
import java.sql.BatchUpdateException;
import java.sql.Connection;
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
    private final RecordedDatabase.Source source;
    private final RecordedDatabase database;
    private final SpareConnections spares;
    private final LocalTransaction local;
    private final Connection connection;
    private final Scope scope;
    private final Request request;
    private final List<List<Command>> commands = new ArrayList<>();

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
            return OwnWork.run(() -> new Execution(source, spares, local, scope, request).runOrRefuse());
        } catch (Refusal refusal) {
            throw refusal.of("the statement", scope.xid());
        }
    }

    private @Nullable Executed runOrRefuse() throws SQLException {
        try {
            return run();
        } catch (Refusal refusal) {
            throw scope.xid() == null
                    ? refusal
                    : refusal.of("the statement", scope.xid())
                            .orXa(database.settings().key("mode"));
        }
    }

    private @Nullable Executed run() throws SQLException {
        try {
            vet();
        } catch (SQLException e) {
            // In a transaction that PostgreSQL has aborted, the look at the catalog fails before the first entry can.
            if (request.kind() != Request.Kind.BATCH || !"25P02".equals(e.getSQLState())) {
                throw e;
            }
            int[] counts = new int[request.entries().size()];
            Arrays.fill(counts, Statement.EXECUTE_FAILED);
            throw new BatchUpdateException(e.getMessage(), e.getSQLState(), counts, e);
        }
        if (commands.stream().flatMap(List::stream).noneMatch(Vetting::isRecorded)) {
            return null;
        }
        if (scope.xid() != null && !database.undoTable().isReady()) {
            source.ensureUndoTable(connection.getAutoCommit() ? connection : null);
        }
        boolean untouched = local.takeUntouched();
        if (!connection.getAutoCommit()) {
            return runUntilLocked(untouched ? Attempt.Mode.UNTOUCHED : Attempt.Mode.UNDER_WAY, null);
        }
        Long since = isAlone() ? queueIfHot() : null;
        connection.setAutoCommit(false);
        try {
            return runUntilLocked(Attempt.Mode.OWN, since);
        } finally {
            restoreAutoCommit();
        }
    }

    private void vet() throws SQLException {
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
    }

    /** A failure here must not hide the statement's outcome, and must not leave later statements uncommitted. */
    private void restoreAutoCommit() {
        try {
            if (!connection.getAutoCommit()) {
                connection.setAutoCommit(true);
            }
        } catch (SQLException | RuntimeException e) {
            local.closeBroken();
        }
    }

    /** Ends at the latest when the lock timeout has passed. */
    private Executed runUntilLocked(Attempt.Mode mode, @Nullable Long waitingSince) throws SQLException {
        Long since = waitingSince;
        boolean mayGuess = isAlone();
        while (true) {
            Attempt attempt = new Attempt(database, local, scope, request, commands, mode);
            try {
                attempt.run(mayGuess);
                if (mode == Attempt.Mode.OWN) {
                    local.commit(Stance.TRY, this::commitOwn);
                }
                return attempt.results();
            } catch (WrongGuess takenBack) {
                attempt.close();
                mayGuess = false;
            } catch (Busy busy) {
                attempt.close();
                startOver();
                if (isAlone()) {
                    database.hotRows()
                            .note(commands.get(0).get(0), request.entries().get(0), busy.locks());
                }
                long start = since == null ? System.nanoTime() : since;
                since = start;
                spares.lendDuring(connection, () -> {
                    busy.awaitTurn(scope, database.settings().name(), start);
                    return null;
                });
            } catch (SQLException | RuntimeException | Error e) {
                attempt.close();
                if (mode == Attempt.Mode.OWN) {
                    startOver();
                }
                throw e;
            }
            local.takeUntouched();
        }
    }

    private boolean isAlone() {
        return commands.size() == 1 && commands.get(0).size() == 1;
    }

    private void commitOwn() throws SQLException {
        if (database.dialect().has(Dialect.Habit.ASKS_SERVER_FOR_AUTO_COMMIT)) {
            connection.setAutoCommit(true);
        } else {
            connection.commit();
        }
    }

    /** Returns when the wait began, or null if there was none. */
    private @Nullable Long queueIfHot() throws SQLException {
        List<LockGroup> locks = database.hotRows()
                .locksOf(commands.get(0).get(0), request.entries().get(0));
        if (locks == null || scope.lockTimeout().isZero()) {
            return null;
        }
        long start = System.nanoTime();
        try {
            spares.lendDuring(connection, () -> {
                scope.lock(database.settings().name(), locks, Stance.TURN, scope.lockTimeout());
                return null;
            });
        } catch (LockConflictException unproven) {
            // The statement may not need that lock after all. If it does, it meets the same conflict.
        }
        return start;
    }

    private void startOver() throws SQLException {
        // An error that leaves the writes standing comes after their commit.
        if (connection.isClosed() || !connection.getAutoCommit()) {
            local.rollBackQuietly();
        }
        local.end();
    }
}
