package io.afterimage.recorder.internal.branch;

import io.afterimage.recorder.internal.db.Caller;
import io.afterimage.recorder.internal.db.Db;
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
            return OwnWork.run(() -> new Execution(source, spares, local, scope, request).run());
        } catch (Refusal refusal) {
            throw refusal.of("the statement", scope.xid());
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
            return runUntilLocked(untouched ? Attempt.Mode.UNTOUCHED : Attempt.Mode.UNDER_WAY);
        }
        connection.setAutoCommit(false);
        try {
            return runUntilLocked(Attempt.Mode.OWN);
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
            connection.setAutoCommit(true);
        } catch (SQLException | RuntimeException e) {
            local.closeBroken();
        }
    }

    /** Ends at the latest when the lock timeout has passed. */
    private Executed runUntilLocked(Attempt.Mode mode) throws SQLException {
        Long since = null;
        while (true) {
            Attempt attempt = new Attempt(database, local, scope, request, commands, mode);
            try {
                attempt.run();
                if (mode == Attempt.Mode.OWN) {
                    local.commit(Stance.TRY);
                }
                return attempt.results();
            } catch (Busy busy) {
                attempt.close();
                startOver();
                long start = since == null ? System.nanoTime() : since;
                since = start;
                spares.lendDuring(connection, () -> {
                    busy.awaitTurn(scope, database.settings().name(), start);
                    return null;
                });
                local.takeUntouched();
            } catch (SQLException | RuntimeException | Error e) {
                attempt.close();
                if (mode == Attempt.Mode.OWN) {
                    startOver();
                }
                throw e;
            }
        }
    }

    private void startOver() {
        local.rollBackQuietly();
        local.end();
    }
}
