package io.afterimage.client.internal.transaction;

import com.google.protobuf.ByteString;
import io.afterimage.CoordinatorUnavailableException;
import io.afterimage.GlobalTransactionException;
import io.afterimage.TransactionOptions;
import io.afterimage.TransactionStatus;
import io.afterimage.client.internal.link.NoAnswerException;
import io.afterimage.client.internal.link.Patience;
import io.afterimage.client.internal.link.Texts;
import io.afterimage.client.internal.settings.Setting;
import io.afterimage.client.internal.threads.Deadline;
import io.afterimage.internal.Transaction;
import io.afterimage.protocol.internal.Acquire;
import io.afterimage.protocol.internal.Begin;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.End;
import io.afterimage.protocol.internal.RefusalCode;
import io.afterimage.protocol.internal.Reply;
import io.afterimage.protocol.internal.TransactionState;
import io.afterimage.recorder.internal.spi.Stance;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A transaction that was begun here. The coordinator first hears of it with a request for locks or an export. */
final class InitiatedTransaction extends ClientTransaction {
    /** Only the coordinator knows when a resumed transaction times out. It allows no more than this. */
    private static final Duration LONGEST_TIMEOUT = Duration.ofDays(365);

    private final ByteString initiatorKey;
    private final Duration timeout;
    private final Deadline deadline;
    private final Consumer<Transaction> unbind;
    /** Held while a commit or a rollback waits for the coordinator. */
    private final Object ending = new Object();

    // Guarded by this.
    private final List<Consumer<TransactionStatus>> callbacks = new ArrayList<>();
    private boolean beginSent;
    private long beginSentAt;
    private boolean beginAcknowledged;
    private boolean exported;
    private boolean hasBranches;
    private @Nullable Outcome outcome;

    // Guarded by ending.
    private boolean commitMayHaveArrived;
    private boolean endedLate;
    private boolean decided;
    private boolean detached;

    InitiatedTransaction(
            Services services,
            String xid,
            ByteString initiatorKey,
            TransactionOptions options,
            Consumer<Transaction> unbind) {
        super(
                services,
                xid,
                Texts.name(options.name()),
                options.lockTimeout().orElse(services.settings().lockTimeout()));
        this.initiatorKey = initiatorKey;
        this.timeout = options.timeout().orElse(services.settings().transactionTimeout());
        this.deadline = Deadline.after(timeout);
        this.unbind = unbind;
    }

    static InitiatedTransaction resume(Services services, Ticket ticket, Consumer<Transaction> unbind) {
        TransactionState state = JoinedTransaction.stateIfOpen(services, ticket.xid(), "resume");
        TransactionOptions options = TransactionOptions.named(state.getName()).withTimeout(LONGEST_TIMEOUT);
        InitiatedTransaction resumed =
                new InitiatedTransaction(services, ticket.xid(), ticket.initiatorKey(), options, unbind);
        synchronized (resumed) {
            resumed.beginSent = true;
            resumed.beginAcknowledged = true;
            resumed.exported = true;
        }
        resumed.learn(state);
        return resumed;
    }

    /** Ends its stay here as a commit would, and leaves the decision to the holder of the ticket. */
    Ticket detach() {
        synchronized (ending) {
            try {
                export();
            } catch (GlobalTransactionException e) {
                noteRollbackOnly(String.valueOf(e.getMessage()));
            }
            windUp(true);
            detached = rollbackReason() == null;
            if (detached) {
                unbind.accept(this);
                services.listeners().tell(listener -> listener.detached(this));
                return new Ticket(xid(), initiatorKey);
            }
        }
        finish(TransactionStatus.COMMITTED);
        throw new IllegalStateException("The " + this + " was ended by another thread.");
    }

    @Override
    public boolean isInitiator() {
        return true;
    }

    @Override
    public void leave() {}

    @Override
    boolean hasTimedOut() {
        return deadline.hasPassed();
    }

    @Override
    synchronized void requesting() {
        if (!beginSent) {
            beginSent = true;
            beginSentAt = services.link().coordinatorMillis();
        }
    }

    @Override
    synchronized void granted(LockRequest request) throws SQLException {
        if (isEnded()) {
            // Whoever ended it may have reported that it wrote nothing.
            requireOpen();
        }
        beginAcknowledged |= request.stance() != Stance.TURN;
        hasBranches |= request.branch() != null;
    }

    @Override
    public synchronized Acquire.Builder sign(Acquire.Builder acquire) {
        acquire.setXid(xid());
        return beginAcknowledged ? acquire : acquire.setBegin(begin());
    }

    /** Until the coordinator has acknowledged it, nothing is lost by giving up. */
    @Override
    public synchronized Patience patience() {
        return beginAcknowledged ? Patience.RIDE_OUT : Patience.FAIL_FAST;
    }

    private synchronized Begin begin() {
        return Begin.newBuilder()
                .setXid(xid())
                .setName(name())
                .setTimeoutMillis(Math.max(1, deadline.millisLeft()))
                .setInitiatorKey(initiatorKey)
                .setSentAtMillis(beginSentAt)
                .build();
    }

    @Override
    public String export() {
        if (!noteExport()) {
            Reply reply;
            try {
                reply = services.link()
                        .call(
                                () -> ClientMessage.newBuilder().setBegin(begin()),
                                Deadline.after(Duration.ZERO),
                                Patience.FAIL_FAST);
            } catch (NoAnswerException e) {
                throw new CoordinatorUnavailableException(xid(), "Cannot pass on " + this + ". " + e.getMessage());
            }
            if (reply.hasRefusal()) {
                throw new GlobalTransactionException(
                        xid(),
                        "Cannot pass on " + this + ". " + reply.getRefusal().getMessage());
            }
            synchronized (this) {
                beginAcknowledged = true;
            }
            noteExport();
        }
        return xid();
    }

    /** Returns false if the coordinator must be told first. */
    private synchronized boolean noteExport() {
        if (isEnded() || hasTimedOut()) {
            throw new GlobalTransactionException(
                    xid(), "Cannot pass on " + this + ": it has " + (isEnded() ? "ended." : "timed out."));
        }
        requesting();
        exported |= beginAcknowledged;
        return beginAcknowledged;
    }

    @Override
    public synchronized void setRollbackOnly() {
        if (outcome != null && outcome.status() == TransactionStatus.COMMITTED) {
            throw new IllegalStateException("The " + this + " has committed and cannot be rolled back.");
        }
        super.setRollbackOnly();
    }

    @Override
    public synchronized void setRollbackOnly(String reason) {
        if (!isEnded()) {
            noteRollbackOnly(reason);
            if (beginAcknowledged) {
                // Only for those who look on: the decision is taken here.
                services.link().post(markMessage(reason));
            }
        }
    }

    @Override
    public void commit() {
        finish(TransactionStatus.COMMITTED);
    }

    @Override
    public void rollback() {
        finish(TransactionStatus.ROLLED_BACK);
    }

    private void finish(TransactionStatus wanted) {
        Outcome reached;
        boolean first;
        List<Consumer<TransactionStatus>> waiting;
        try {
            synchronized (ending) {
                if (detached) {
                    throw new IllegalStateException("The " + this + " was detached. Resume it to end it.");
                }
                first = !decided;
                decided = true;
                reached = decide(wanted == TransactionStatus.COMMITTED, first);
                synchronized (this) {
                    outcome = reached;
                    waiting = List.copyOf(callbacks);
                    callbacks.clear();
                }
            }
        } finally {
            unbind.accept(this);
        }
        if (first) {
            waiting.forEach(callback -> Listeners.guarded(() -> callback.accept(reached.status())));
            services.listeners().tell(listener -> listener.completed(this, reached.status()));
        }
        if (reached.status() != wanted) {
            throw reached.toException(this);
        }
    }

    /** Takes no more work, and notes what would keep the work so far from being committed. */
    private void windUp(boolean commit) {
        String unprepared = commit ? prepare() : null;
        if (unprepared != null) {
            noteRollbackOnly(unprepared);
        }
        String incomplete = end();
        endedLate = hasTimedOut();
        if (endedLate) {
            noteRollbackOnly("it timed out after " + timeout.toMillis() + " ms; allow it more with its timeout or "
                    + Setting.TRANSACTION_TIMEOUT.key());
        }
        if (commit && incomplete != null) {
            noteRollbackOnly(incomplete);
        }
    }

    private Outcome decide(boolean commit, boolean first) {
        if (first) {
            windUp(commit);
        }
        boolean known;
        synchronized (this) {
            if (outcome != null && outcome.isSettled()) {
                return outcome;
            }
            known = beginSent;
        }
        String reason = rollbackReason();
        boolean commits = commit && first && reason == null;
        Outcome reached = known
                ? askToEnd(commits)
                : Outcome.of(commits ? TransactionStatus.COMMITTED : TransactionStatus.ROLLED_BACK, "");
        return reason == null ? reached : reached.because(reason, endedLate);
    }

    private Outcome askToEnd(boolean commit) {
        boolean mayHaveWritten;
        synchronized (this) {
            mayHaveWritten = hasBranches || exported;
        }
        Deadline due = Deadline.after(services.settings().rollbackWait());
        String trouble;
        try {
            Reply reply = services.link()
                    .call(() -> endMessage(commit, due), due, mayHaveWritten ? Patience.RIDE_OUT : Patience.FAIL_FAST);
            Outcome told = Outcome.of(reply.getState());
            commitMayHaveArrived |= commit;
            if (told.status() != TransactionStatus.UNKNOWN && !Outcome.isOpen(told.status())) {
                commitMayHaveArrived = told.status() == TransactionStatus.COMMITTED;
                return told;
            }
            boolean forgotten =
                    !reply.hasRefusal() || reply.getRefusal().getCode() == RefusalCode.REFUSAL_CODE_UNKNOWN_TRANSACTION;
            if (forgotten && !commitMayHaveArrived && (endedLate || !mayHaveWritten)) {
                // The coordinator forgets only what is finished, and nobody else could have committed it.
                return Outcome.of(TransactionStatus.ROLLED_BACK, "");
            }
            return Outcome.of(
                    TransactionStatus.UNKNOWN,
                    reply.hasRefusal() ? reply.getRefusal().getMessage() : "The coordinator does not know it.");
        } catch (NoAnswerException e) {
            commitMayHaveArrived |= commit && e.mayHaveArrived();
            trouble = String.valueOf(e.getMessage());
        }
        // Frees the locks before the timeout would. It changes nothing if the commit did arrive.
        services.link().post(endMessage(false, Deadline.after(Duration.ZERO)));
        if (commitMayHaveArrived) {
            return Outcome.of(TransactionStatus.UNKNOWN, trouble);
        }
        return mayHaveWritten
                ? Outcome.of(TransactionStatus.ROLLING_BACK, trouble)
                : Outcome.of(TransactionStatus.ROLLED_BACK, "").because(trouble, false);
    }

    private synchronized ClientMessage.Builder endMessage(boolean commit, Deadline due) {
        End.Builder end = End.newBuilder()
                .setXid(xid())
                .setInitiatorKey(initiatorKey)
                .setCommit(commit)
                .setWaitMillis(due.millisLeft());
        return ClientMessage.newBuilder().setEnd(beginAcknowledged ? end : end.setBegin(begin()));
    }

    @Override
    public TransactionStatus status() {
        TransactionStatus here;
        synchronized (this) {
            if (outcome != null) {
                here = outcome.status();
            } else {
                here = isRollbackOnly() ? TransactionStatus.ROLLBACK_ONLY : TransactionStatus.ACTIVE;
            }
            if (!beginSent || (outcome != null && outcome.isSettled())) {
                return here;
            }
        }
        try {
            TransactionStatus there = Outcome.statusOf(
                    services.link().inquire(xid(), Patience.FAIL_FAST).getState());
            boolean adds =
                    Outcome.isOpen(there) ? here == TransactionStatus.ACTIVE : there != TransactionStatus.UNKNOWN;
            return adds ? there : here;
        } catch (NoAnswerException e) {
            return here;
        }
    }

    @Override
    public void onCompletion(Consumer<TransactionStatus> callback) {
        TransactionStatus status;
        synchronized (this) {
            if (outcome == null) {
                callbacks.add(callback);
                return;
            }
            status = outcome.status();
        }
        Listeners.guarded(() -> callback.accept(status));
    }
}
