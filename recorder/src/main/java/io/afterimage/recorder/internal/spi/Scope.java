package io.afterimage.recorder.internal.spi;

import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The global transaction that a statement runs in, or a stretch of local work that honours global locks. A local
 * transaction keeps the scope of its first write until it ends, whichever thread ends it. Thread-safe.
 */
public interface Scope {

    /** Null when the scope only honours locks: then nothing is kept for an undo. */
    @Nullable
    String xid();

    Duration lockTimeout();

    /**
     * Takes locks without adding a branch.
     *
     * @throws LockConflictException if another transaction is in the way
     * @throws SQLException if the transaction has ended (SQLState 40000) or the coordinator cannot be reached
     */
    void lock(String resource, List<LockGroup> locks, Stance stance, Duration wait) throws SQLException;

    /** Takes locks and adds a branch. When this returns, the coordinator will see the branch through phase two. */
    void register(String resource, long branchId, List<LockGroup> locks, Stance stance, Duration wait)
            throws SQLException;

    /** A local commit may or may not have happened, so the global transaction must not commit. */
    void markRollbackOnly(String reason);

    /**
     * A local transaction has recorded writes that it has not yet committed.
     *
     * @throws SQLException if this process already knows that the transaction has ended
     */
    void opened(OpenWork work) throws SQLException;

    void closed(OpenWork work);
}
