package io.afterimage.recorder.internal.branch;

import com.google.protobuf.ByteString;
import io.afterimage.recorder.internal.capture.Budget;
import io.afterimage.recorder.internal.catalog.Schema;
import io.afterimage.recorder.internal.db.Caller;
import io.afterimage.recorder.internal.db.Db;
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

/** The recorded steps of one local transaction, and phase one. Not thread-safe. */
final class Branch {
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

    /** Everything but the local commit. The undo row comes before the registration: see {@code UndoTable.mark}. */
    void prepare(Connection connection, Stance stance) throws SQLException {
        if (steps.isEmpty()) {
            return;
        }
        Db db = new Db(connection, Caller.NOBODY);
        List<LockGroup> locks = new Locks(database.schema(db)).changed(steps).groups();
        String resource = database.settings().name();
        Duration wait = stance == Stance.TRY ? Duration.ZERO : scope.lockTimeout();
        String xid = scope.xid();
        ByteString images = xid == null ? null : UndoCodec.encode(steps);
        long start = System.nanoTime();
        try {
            if (xid == null || images == null) {
                scope.lock(resource, locks, stance, wait);
            } else {
                BranchKey key = new BranchKey(xid, ThreadLocalRandom.current().nextLong(1, Long.MAX_VALUE));
                database.undoTable().insert(db, key, images);
                scope.register(resource, key.branchId(), locks, stance, wait);
            }
        } catch (LockConflictException conflict) {
            throw stance == Stance.TRY
                    ? new Busy(locks, conflict, scope.lockTimeout())
                    : conflict.after(Duration.ofNanos(System.nanoTime() - start));
        }
    }

    void commit(Connection connection) throws SQLException {
        try {
            connection.commit();
        } catch (SQLException | RuntimeException e) {
            String state = e instanceof SQLException sql ? String.valueOf(sql.getSQLState()) : "";
            boolean surelyRolledBack = state.startsWith("23") || state.equals("40001") || state.equals("40P01");
            if (!surelyRolledBack && !steps.isEmpty() && scope.xid() != null) {
                scope.markRollbackOnly("A local commit on "
                        + database.settings().name() + " failed with SQLState " + state + " and may have happened");
            }
            throw e;
        }
    }
}
