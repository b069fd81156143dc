package io.afterimage.client.internal.transaction;

import io.afterimage.internal.Binding;
import io.afterimage.recorder.internal.spi.LockGroup;
import io.afterimage.recorder.internal.spi.OpenWork;
import io.afterimage.recorder.internal.spi.Scope;
import io.afterimage.recorder.internal.spi.Stance;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;

/** A transaction with another lock timeout. */
record RetimedScope(ClientTransaction transaction, Duration lockTimeout) implements Binding, Scope {

    @Override
    public String xid() {
        return transaction.xid();
    }

    @Override
    public void lock(String resource, List<LockGroup> locks, Stance stance, Duration wait) throws SQLException {
        transaction.lock(resource, locks, stance, wait);
    }

    @Override
    public void register(String resource, long branchId, List<LockGroup> locks, Stance stance, Duration wait)
            throws SQLException {
        transaction.register(resource, branchId, locks, stance, wait);
    }

    @Override
    public void markRollbackOnly(String reason) {
        transaction.markRollbackOnly(reason);
    }

    @Override
    public void opened(OpenWork work) throws SQLException {
        transaction.opened(work);
    }

    @Override
    public void closed(OpenWork work) {
        transaction.closed(work);
    }
}
