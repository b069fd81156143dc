package io.afterimage.client.internal.transaction;

import io.afterimage.CoordinatorUnavailableException;
import io.afterimage.GlobalTransactionException;
import io.afterimage.JoinRefusedException;
import io.afterimage.TransactionStatus;
import io.afterimage.client.internal.link.NoAnswerException;
import io.afterimage.client.internal.link.Patience;
import io.afterimage.client.internal.link.Xids;
import io.afterimage.protocol.internal.Acquire;
import io.afterimage.protocol.internal.RefusalCode;
import io.afterimage.protocol.internal.Reply;
import io.afterimage.protocol.internal.Status;
import io.afterimage.protocol.internal.TransactionState;
import java.util.Locale;
import java.util.function.Consumer;

/** One stay of someone else's transaction in this process. */
final class JoinedTransaction extends ClientTransaction {
    private volatile boolean marked;

    private JoinedTransaction(Services services, String xid, String name) {
        super(services, xid, name, services.settings().lockTimeout());
    }

    static JoinedTransaction join(Services services, String text) {
        String xid = text.strip().toUpperCase(Locale.ROOT);
        if (!Xids.isWellFormed(xid)) {
            // The text is left out: it came from outside, and the message goes back there and into logs.
            throw new JoinRefusedException(
                    null,
                    "The XID is malformed: it must be 26 digits and letters, as GlobalTransaction.export() returns them.",
                    JoinRefusedException.Reason.MALFORMED);
        }
        TransactionState state = stateIfOpen(services, xid, "join");
        JoinedTransaction joined = new JoinedTransaction(services, xid, state.getName());
        joined.learn(state);
        return joined;
    }

    static TransactionState stateIfOpen(Services services, String xid, String action) {
        String refused = "Cannot " + action + " global transaction " + xid;
        TransactionState state;
        try {
            state = services.link().inquire(xid, Patience.FAIL_FAST).getState();
        } catch (NoAnswerException e) {
            throw new CoordinatorUnavailableException(xid, refused + ". " + e.getMessage());
        }
        TransactionStatus status = Outcome.statusOf(state);
        if (status == TransactionStatus.UNKNOWN) {
            throw new JoinRefusedException(
                    xid,
                    refused + ": it is unknown to the coordinator. It ended long ago, or the sender uses another"
                            + " coordinator or did not get it from GlobalTransaction.export().",
                    JoinRefusedException.Reason.UNKNOWN);
        }
        if (!Outcome.isOpen(status)) {
            throw new JoinRefusedException(
                    xid,
                    refused + ": it is finished (" + (state.getTimedOut() ? "timed out" : status) + ").",
                    JoinRefusedException.Reason.FINISHED);
        }
        return state;
    }

    @Override
    public boolean isInitiator() {
        return false;
    }

    /** Only the coordinator and the initiator know its timeout. */
    @Override
    boolean hasTimedOut() {
        return false;
    }

    @Override
    public Acquire.Builder sign(Acquire.Builder acquire) {
        return acquire.setXid(xid());
    }

    @Override
    public Patience patience() {
        return Patience.RIDE_OUT;
    }

    @Override
    public String export() {
        return xid();
    }

    @Override
    public void setRollbackOnly(String reason) {
        noteRollbackOnly(reason);
        if (marked) {
            return;
        }
        String failed = "Cannot mark " + this + " rollback-only. ";
        Reply reply;
        try {
            reply = services.link().call(markMessage(reason), Patience.RIDE_OUT);
        } catch (NoAnswerException e) {
            services.link().post(markMessage(reason));
            throw new CoordinatorUnavailableException(xid(), failed + e.getMessage());
        }
        boolean rollsBackAnyway = reply.getRefusal().getCode() == RefusalCode.REFUSAL_CODE_NOT_ACTIVE;
        if (reply.getState().getStatus() == Status.STATUS_COMMITTED) {
            throw new GlobalTransactionException(xid(), failed + "It has committed.");
        }
        if (reply.hasRefusal() && !rollsBackAnyway) {
            throw new GlobalTransactionException(
                    xid(), failed + reply.getRefusal().getMessage());
        }
        marked = true;
    }

    @Override
    public void leave() {
        String unprepared = prepare();
        String unfinished = end();
        String incomplete = unprepared == null ? unfinished : unprepared;
        if (incomplete != null) {
            setRollbackOnly(incomplete);
            throw new GlobalTransactionException(
                    xid(), "The " + this + " is marked rollback-only: " + incomplete + ".");
        }
    }

    @Override
    public TransactionStatus status() {
        try {
            return Outcome.statusOf(
                    services.link().inquire(xid(), Patience.FAIL_FAST).getState());
        } catch (NoAnswerException e) {
            return isRollbackOnly() ? TransactionStatus.ROLLBACK_ONLY : TransactionStatus.ACTIVE;
        }
    }

    @Override
    public void commit() {
        throw notInitiator("commit it");
    }

    @Override
    public void rollback() {
        throw notInitiator("roll it back; call setRollbackOnly() instead");
    }

    @Override
    public void onCompletion(Consumer<TransactionStatus> callback) {
        throw notInitiator("hear of its outcome");
    }

    private IllegalStateException notInitiator(String action) {
        return new IllegalStateException(
                "The " + this + " was joined here, and only its initiator can " + action + ".");
    }
}
