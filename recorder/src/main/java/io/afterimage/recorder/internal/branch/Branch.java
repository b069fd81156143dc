package io.afterimage.recorder.internal.branch;

import com.google.protobuf.ByteString;
import io.afterimage.recorder.internal.capture.Budget;
import io.afterimage.recorder.internal.catalog.Schema;
import io.afterimage.recorder.internal.db.Caller;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.dialect.Dialect;
import io.afterimage.recorder.internal.model.Step;
import io.afterimage.recorder.internal.spi.BranchKey;
import io.afterimage.recorder.internal.spi.LockConflictException;
import io.afterimage.recorder.internal.spi.LockGroup;
import io.afterimage.recorder.internal.spi.Scope;
import io.afterimage.recorder.internal.spi.Stance;
import io.afterimage.recorder.internal.sql.Refusal;
import io.afterimage.recorder.internal.undo.UndoCodec;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.regex.Pattern;

/** The recorded steps of one local transaction, and phase one. Not thread-safe. */
final class Branch {
    /** Constraints, conflicts, an aborted transaction, and an undo table that is missing or closed. */
    private static final Pattern SURELY_ROLLED_BACK = Pattern.compile("23...|40001|40P01|25P02|42...");

    @FunctionalInterface
    interface Commit {
        void run() throws SQLException;
    }

    private final long id = ThreadLocalRandom.current().nextLong(1, Long.MAX_VALUE);
    private final RecordedDatabase database;
    private final Scope scope;
    private final List<Step> steps = new ArrayList<>();
    private long rows;
    private long bytes;
    private int lockedSteps;

    Branch(RecordedDatabase database, Scope scope) {
        this.database = database;
        this.scope = scope;
    }

    Scope scope() {
        return scope;
    }

    long id() {
        return id;
    }

    int size() {
        return steps.size();
    }

    Budget budget() {
        return new Budget(database.settings().limits(), rows, bytes);
    }

    void add(Step step) throws Refusal {
        long moreRows = step.rowCount();
        long moreBytes = step.size();
        budget().spend(moreRows, moreBytes);
        if (moreRows > 0) {
            steps.add(step);
            rows += moreRows;
            bytes += moreBytes;
        }
    }

    void truncate(int size) {
        while (steps.size() > size) {
            Step dropped = steps.remove(steps.size() - 1);
            rows -= dropped.rowCount();
            bytes -= dropped.size();
        }
        lockedSteps = Math.min(lockedSteps, size);
    }

    /** Before a wait that a rollback does not cut short: that rollback may need the rows written so far. */
    void lockWrites(Schema schema) throws SQLException {
        List<LockGroup> locks = new Locks(schema)
                .changed(steps.subList(lockedSteps, steps.size()))
                .groups();
        if (!locks.isEmpty()) {
            scope.lock(database.settings().name(), locks, Stance.HOLDING, scope.lockTimeout());
        }
        lockedSteps = steps.size();
    }

    /**
     * Phase one. Before the branch registers, an undo must have something to wait for: the branch's lock where the dialect
     * takes one, or else the undo row. See {@code UndoTable.mark}.
     */
    void commit(Connection connection, Stance stance, Commit commit) throws SQLException {
        if (steps.isEmpty()) {
            commit.run();
            return;
        }
        Db db = new Db(connection, Caller.NOBODY);
        List<LockGroup> locks = new Locks(database.schema(db)).changed(steps).groups();
        String xid = scope.xid();
        ByteString images = xid == null ? null : UndoCodec.encode(steps);
        if (xid == null || images == null) {
            ask(locks, stance, false);
            finish(commit);
        } else if (database.dialect().has(Dialect.Habit.LOCKS_ITS_BRANCH)) {
            ask(locks, stance, true);
            finish(() -> {
                database.undoTable().insertAndCommit(db, new BranchKey(xid, id), images);
                commit.run();
            });
        } else {
            database.undoTable().insert(db, new BranchKey(xid, id), images);
            ask(locks, stance, true);
            finish(commit);
        }
    }

    private void ask(List<LockGroup> locks, Stance stance, boolean register) throws SQLException {
        String resource = database.settings().name();
        Duration wait = stance == Stance.TRY ? Duration.ZERO : scope.lockTimeout();
        long start = System.nanoTime();
        try {
            if (register) {
                scope.register(resource, id, locks, stance, wait);
            } else {
                scope.lock(resource, locks, stance, wait);
            }
        } catch (LockConflictException conflict) {
            throw stance == Stance.TRY
                    ? new Busy(locks, conflict, scope.lockTimeout())
                    : conflict.after(Duration.ofNanos(System.nanoTime() - start));
        }
    }

    private void finish(Commit commit) throws SQLException {
        try {
            commit.run();
        } catch (SQLException | RuntimeException e) {
            String state = e instanceof SQLException sql ? String.valueOf(sql.getSQLState()) : "";
            if (!SURELY_ROLLED_BACK.matcher(state).matches() && scope.xid() != null) {
                scope.markRollbackOnly("A local commit on "
                        + database.settings().name() + " failed with SQLState " + state + " and may have happened");
            }
            throw e;
        }
    }
}
