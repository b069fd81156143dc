package io.afterimage.client.internal.transaction;

import io.afterimage.client.internal.link.Patience;
import io.afterimage.internal.Binding;
import io.afterimage.internal.Transaction;
import io.afterimage.protocol.internal.Acquire;
import io.afterimage.protocol.internal.Reply;
import io.afterimage.recorder.internal.spi.LockGroup;
import io.afterimage.recorder.internal.spi.OpenWork;
import io.afterimage.recorder.internal.spi.Scope;
import io.afterimage.recorder.internal.spi.Stance;
import java.sql.SQLException;
import java.sql.SQLTransactionRollbackException;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Local work that waits for global locks and keeps none. */
final class LockScope implements Binding, Scope, LockRequest.Owner {
    private final Services services;
    private final Duration lockTimeout;
    private final long clientSeed;

    LockScope(Services services, Duration lockTimeout, long clientSeed) {
        this.services = services;
        this.lockTimeout = lockTimeout;
        this.clientSeed = clientSeed;
    }

    @Override
    public @Nullable Transaction transaction() {
        return null;
    }

    @Override
    public @Nullable String xid() {
        return null;
    }

    @Override
    public Duration lockTimeout() {
        return lockTimeout;
    }

    @Override
    public void lock(String resource, List<LockGroup> locks, Stance stance, Duration wait) throws SQLException {
        if (!locks.isEmpty()) {
            new LockRequest(resource, locks, stance, wait, null).send(services, this);
        }
    }

    @Override
    public void register(String resource, long branchId, List<LockGroup> locks, Stance stance, Duration wait)
            throws SQLException {
        lock(resource, locks, stance, wait);
    }

    @Override
    public void markRollbackOnly(String reason) {}

    @Override
    public void opened(OpenWork work) {}

    @Override
    public void closed(OpenWork work) {}

    /** A turn and the request that uses it come from one thread. */
    @Override
    public Acquire.Builder sign(Acquire.Builder acquire) {
        return acquire.setLocalOwner(clientSeed + Thread.currentThread().getId());
    }

    @Override
    public Patience patience() {
        return Patience.FAIL_FAST;
    }

    @Override
    public SQLException refused(Reply reply) {
        return new SQLTransactionRollbackException(reply.getRefusal().getMessage(), "40000");
    }
}
