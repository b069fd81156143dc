package io.afterimage.client.internal.transaction;

import io.afterimage.GlobalTransactionException;
import io.afterimage.client.internal.link.Texts;
import io.afterimage.internal.Binding;
import io.afterimage.internal.Transaction;
import io.afterimage.protocol.internal.Branch;
import io.afterimage.protocol.internal.BranchKind;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.MarkRollbackOnly;
import io.afterimage.protocol.internal.Reply;
import io.afterimage.protocol.internal.Status;
import io.afterimage.protocol.internal.TransactionState;
import io.afterimage.recorder.internal.spi.LockGroup;
import io.afterimage.recorder.internal.spi.OpenWork;
import io.afterimage.recorder.internal.spi.Stance;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.sql.SQLException;
import java.sql.SQLTransactionRollbackException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What a transaction that was begun here and one that was joined have in common: statements run in both. Thread-safe. */
abstract class ClientTransaction implements Transaction, BranchHost, LockRequest.Owner {
    private static final Logger LOG = System.getLogger(ClientTransaction.class.getName());

    final Services services;
    private final String xid;
    private final String name;
    private final Duration lockTimeout;

    // Guarded by this.
    private final List<OpenWork> openWork = new ArrayList<>();
    private final Set<Object> unanswered = new HashSet<>();
    private boolean ended;
    private @Nullable String doomed;
    private @Nullable String rollbackReason;

    ClientTransaction(Services services, String xid, String name, Duration lockTimeout) {
        this.services = services;
        this.xid = xid;
        this.name = name;
        this.lockTimeout = lockTimeout;
    }

    abstract boolean hasTimedOut();

    /** A request for locks is about to leave. Called with the monitor held. */
    void requesting() {}

    /** A request for locks has succeeded. Called with the monitor held. */
    void granted(LockRequest request) throws SQLException {}

    @Override
    public final String xid() {
        return xid;
    }

    @Override
    public final String name() {
        return name;
    }

    @Override
    public final Duration lockTimeout() {
        return lockTimeout;
    }

    @Override
    public final Binding withLockTimeout(Duration timeout) {
        return new RetimedScope(this, timeout);
    }

    @Override
    public final synchronized boolean isEnded() {
        return ended;
    }

    @Override
    public final boolean isRollbackOnly() {
        return rollbackReason() != null || (hasTimedOut() && !isEnded());
    }

    @Override
    public void setRollbackOnly() {
        setRollbackOnly("setRollbackOnly() was called");
    }

    @Override
    public final void markRollbackOnly(String reason) {
        try {
            setRollbackOnly(reason);
        } catch (GlobalTransactionException e) {
            LOG.log(Level.WARNING, "Could not mark " + this + " rollback-only: " + e.getMessage());
        }
    }

    @Override
    public final void lock(String resource, List<LockGroup> locks, Stance stance, Duration wait) throws SQLException {
        acquire(new LockRequest(resource, locks, stance, wait, null));
    }

    @Override
    public final void register(String resource, long branchId, List<LockGroup> locks, Stance stance, Duration wait)
            throws SQLException {
        Branch branch = Branch.newBuilder()
                .setId(branchId)
                .setKind(BranchKind.BRANCH_KIND_AT)
                .build();
        acquire(new LockRequest(resource, locks, stance, wait, branch));
    }

    @Override
    public final void register(String resource, Branch branch, List<LockGroup> locks, Stance stance, Duration wait)
            throws SQLException {
        acquire(new LockRequest(resource, locks, stance, wait, branch));
    }

    private void acquire(LockRequest request) throws SQLException {
        synchronized (this) {
            requireOpen();
            requesting();
        }
        request.send(services, this);
        synchronized (this) {
            granted(request);
        }
    }

    @Override
    public final synchronized SQLException refused(Reply reply) {
        TransactionState state = reply.getState();
        doomed = switch (state.getStatus()) {
            case STATUS_COMMITTED -> "it has committed";
            case STATUS_UNKNOWN -> reply.getRefusal().getMessage();
            default -> state.getTimedOut() ? "it timed out" : "it is rolled back";
        };
        return noMoreWork(doomed);
    }

    @Override
    public final synchronized void opened(OpenWork work) throws SQLException {
        requireOpen();
        if (!openWork.contains(work)) {
            openWork.add(work);
            services.openWorks().add(this);
        }
    }

    @Override
    public final synchronized void closed(OpenWork work) {
        if (openWork.remove(work) && openWork.isEmpty()) {
            services.openWorks().remove(this);
        }
    }

    @Override
    public final synchronized Runnable awaitAnswer() {
        Object call = new Object();
        unanswered.add(call);
        return () -> {
            synchronized (this) {
                unanswered.remove(call);
            }
        };
    }

    /** Refuses work from now on, and rolls back what is open. */
    final void doom(String reason) {
        synchronized (this) {
            doomed = reason;
        }
        abandonOpenWork();
    }

    /** Prepares the work that waits for this, unless the transaction cannot commit anyway. Returns why that failed, or null. */
    final @Nullable String prepare() {
        List<OpenWork> open;
        synchronized (this) {
            if (openWork.isEmpty() || ended) {
                return null;
            }
            open = List.copyOf(openWork);
        }
        for (OpenWork work : open) {
            if (work instanceof DeferredWork deferred) {
                if (isRollbackOnly()) {
                    closed(work);
                    work.abandon();
                    continue;
                }
                String failure = deferred.prepare();
                if (failure != null) {
                    return failure;
                }
            }
        }
        return null;
    }

    /** As {@link #doom}, at the end. Returns why a commit would now be incomplete, or null. */
    final @Nullable String end() {
        boolean answered;
        synchronized (this) {
            ended = true;
            answered = unanswered.isEmpty();
        }
        Set<String> resources = abandonOpenWork();
        if (!answered) {
            return "a call to another service had no answer, so its work there may be incomplete";
        }
        return resources.isEmpty()
                ? null
                : "a local transaction on " + String.join(" and ", resources)
                        + " was still open; commit or roll back each connection first";
    }

    private Set<String> abandonOpenWork() {
        List<OpenWork> abandoned;
        synchronized (this) {
            if (openWork.isEmpty()) {
                return Set.of();
            }
            abandoned = List.copyOf(openWork);
            openWork.clear();
            services.openWorks().remove(this);
        }
        // Without the monitor, as the connection's own thread may hold the connection and want it.
        abandoned.forEach(OpenWork::abandon);
        return abandoned.stream().map(OpenWork::resource).collect(Collectors.toCollection(TreeSet::new));
    }

    final void learn(TransactionState state) {
        if (state.getStatus() == Status.STATUS_ROLLBACK_ONLY) {
            noteRollbackOnly(state.getRollbackReason());
        }
    }

    /** Keeps the first reason. */
    final synchronized void noteRollbackOnly(String reason) {
        if (rollbackReason == null) {
            rollbackReason = Texts.detail(reason);
        }
    }

    final synchronized @Nullable String rollbackReason() {
        return rollbackReason == null ? doomed : rollbackReason;
    }

    final ClientMessage.Builder markMessage(String reason) {
        return ClientMessage.newBuilder()
                .setMarkRollbackOnly(MarkRollbackOnly.newBuilder().setXid(xid).setReason(Texts.detail(reason)));
    }

    final synchronized void requireOpen() throws SQLException {
        if (ended) {
            throw noMoreWork("it has ended");
        }
        if (hasTimedOut()) {
            throw noMoreWork("it timed out");
        }
        if (doomed != null) {
            throw noMoreWork(doomed);
        }
    }

    private SQLException noMoreWork(String reason) {
        return new SQLTransactionRollbackException("No more work can be done in " + this + ": " + reason, "40000");
    }

    @Override
    public final String toString() {
        return "global transaction " + xid + (name.isEmpty() ? "" : " (" + name + ")");
    }
}
