package io.afterimage.coordinator.internal.core;

import static java.util.Objects.requireNonNull;

import io.afterimage.coordinator.internal.ledger.Ledger;
import io.afterimage.coordinator.internal.ledger.RegisteredBranch;
import io.afterimage.coordinator.internal.ledger.Stored.Begun;
import io.afterimage.coordinator.internal.ledger.Stored.Decided;
import io.afterimage.coordinator.internal.ledger.Stored.Doomed;
import io.afterimage.coordinator.internal.ledger.Stored.Entry;
import io.afterimage.coordinator.internal.ledger.Transaction;
import io.afterimage.coordinator.internal.locks.LockQueues;
import io.afterimage.coordinator.internal.settings.Setting;
import io.afterimage.coordinator.internal.util.Text;
import io.afterimage.coordinator.internal.util.Timers;
import io.afterimage.protocol.internal.Begin;
import io.afterimage.protocol.internal.End;
import io.afterimage.protocol.internal.MarkRollbackOnly;
import io.afterimage.protocol.internal.Refusal;
import io.afterimage.protocol.internal.RefusalCode;
import io.afterimage.protocol.internal.Reply;
import io.afterimage.protocol.internal.Status;
import io.afterimage.protocol.internal.TransactionState;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Begins transactions and decides them: on the initiator's word or an operator's, or when their time is up. */
final class Decisions {
    private static final Logger LOG = System.getLogger(Decisions.class.getName());
    private static final long CLOCK_TOLERANCE_MILLIS = 10_000;
    private static final int REASON_LENGTH = 500;
    private static final Decided COMMIT = Decided.newBuilder().setCommit(true).build();

    private final Ledger ledger;
    private final Timers timers;
    private final Policy policy;
    private final LockQueues queues;
    private final CleanUp cleanUp;
    private final PhaseTwo phaseTwo;
    private final EndWaits endWaits;
    private final Map<Transaction, Timers.Timer> timeouts = new HashMap<>();

    /** Why no transaction may begin, or empty. */
    private String closedBecause = "";

    Decisions(
            Ledger ledger,
            Timers timers,
            Policy policy,
            LockQueues queues,
            CleanUp cleanUp,
            PhaseTwo phaseTwo,
            EndWaits endWaits) {
        this.ledger = ledger;
        this.timers = timers;
        this.policy = policy;
        this.queues = queues;
        this.cleanUp = cleanUp;
        this.phaseTwo = phaseTwo;
        this.endWaits = endWaits;
    }

    /** Takes up the transactions that the journal left open. */
    void resume() {
        for (Transaction transaction : ledger.transactions()) {
            if (transaction.isDecided()) {
                phaseTwo.start(transaction);
            } else {
                watch(transaction);
            }
        }
    }

    void closeForNewWork(String reason) {
        closedBecause = reason;
    }

    void begin(Session session, long requestId, Begin begin) throws Refused {
        beginIfNew(session, begin, begin.getXid());
        if (undecided(session, requestId, begin.getXid()) != null) {
            session.acknowledge(requestId);
        }
    }

    void beginIfNew(Session session, Begin begin, String xid) throws Refused {
        if (!isNew(begin, xid)) {
            return;
        }
        if (!closedBecause.isEmpty()) {
            throw new Refused(RefusalCode.REFUSAL_CODE_UNAVAILABLE, closedBecause);
        }
        if (ledger.transactions().size() >= policy.transactions()) {
            throw Refused.limit("open transactions", policy.transactions(), Setting.TRANSACTIONS);
        }
        open(session, begin);
    }

    /** The transaction if it takes more work. Otherwise the request has been refused with its state. */
    @Nullable
    Transaction undecided(Session session, long requestId, String xid) throws Refused {
        Transaction transaction = ledger.find(xid);
        if (transaction != null && !transaction.isDecided()) {
            return transaction;
        }
        TransactionState state = knownState(xid);
        session.reply(
                requestId, Reply.newBuilder().setRefusal(notActive(xid, state)).setState(state));
        return null;
    }

    void markRollbackOnly(Session session, long requestId, MarkRollbackOnly mark) throws Refused {
        String xid = mark.getXid();
        Checks.xid(xid);
        Transaction transaction = ledger.find(xid);
        if (transaction != null && !transaction.isDecided() && transaction.doomedBecause() == null) {
            String reason = mark.getReason().isBlank()
                    ? "It was marked rollback-only by " + session.describe() + "."
                    : Text.clean(mark.getReason(), REASON_LENGTH);
            ledger.record(
                    Entry.newBuilder().setXid(xid).setDoomed(Doomed.newBuilder().setReason(reason)));
        }
        TransactionState state = knownState(xid);
        Reply.Builder reply = Reply.newBuilder().setState(state);
        if (state.getStatus() == Status.STATUS_COMMITTED) {
            reply.setRefusal(notActive(xid, state));
        }
        session.reply(requestId, reply);
    }

    void end(Session session, long requestId, End end) throws Refused {
        String xid = end.getXid();
        Checks.xid(xid);
        if (end.hasBegin() && isNew(end.getBegin(), xid)) {
            if (!end.getBegin().getInitiatorKey().equals(end.getInitiatorKey())) {
                throw notInitiator(xid);
            }
            // It ends at once, so no limit on open work applies.
            open(session, end.getBegin());
        }
        Transaction transaction = ledger.find(xid);
        if (transaction != null) {
            if (!transaction.isInitiator(end.getInitiatorKey())) {
                throw notInitiator(xid);
            }
            if (!transaction.isDecided()) {
                decide(
                        transaction,
                        end.getCommit()
                                ? commitIfItCan(transaction)
                                : rollback(transaction, "Its initiator rolled it back.")
                                        .build());
            }
            if (!phaseTwo.isSettled(transaction) && endWaits.size() < policy.waiters()) {
                endWaits.add(session, requestId, transaction, Checks.millis(end.getWaitMillis()));
                return;
            }
        }
        session.reply(requestId, Reply.newBuilder().setState(knownState(xid)));
    }

    /** The transaction must be undecided. */
    void rollBack(Transaction transaction, String reason) {
        decide(transaction, Decided.newBuilder().setReason(reason).build());
    }

    TransactionState stateOf(String xid) {
        Transaction transaction = ledger.find(xid);
        if (transaction != null) {
            return stateOf(transaction);
        }
        TransactionState outcome = ledger.outcomes().find(xid);
        return Objects.requireNonNullElse(
                outcome == null ? ledger.actions().outcome(xid) : outcome, TransactionState.getDefaultInstance());
    }

    TransactionState stateOf(Transaction transaction) {
        return transaction.state().toBuilder()
                .addAllObstacles(phaseTwo.obstacles(transaction))
                .build();
    }

    private TransactionState knownState(String xid) throws Refused {
        TransactionState state = stateOf(xid);
        if (state.getStatus() == Status.STATUS_UNKNOWN) {
            throw new Refused(
                    RefusalCode.REFUSAL_CODE_UNKNOWN_TRANSACTION,
                    "Global transaction " + xid + " was never begun at this coordinator, or ended too long ago.");
        }
        return state;
    }

    private boolean isNew(Begin begin, String xid) throws Refused {
        Checks.begin(begin, xid);
        Transaction known = ledger.find(xid);
        if (known != null && !known.isInitiator(begin.getInitiatorKey())) {
            throw notInitiator(xid);
        }
        if (known != null || ledger.outcomes().find(xid) != null) {
            return false;
        }
        if (begin.getSentAtMillis() <= ledger.outcomes().horizon()) {
            throw new Refused(
                    RefusalCode.REFUSAL_CODE_UNKNOWN_TRANSACTION,
                    "The Begin of global transaction " + xid + " is older than the outcomes that the coordinator"
                            + " remembers, so it may have ended already. " + Setting.OUTCOMES.key() + " and "
                            + Setting.OUTCOME_TIME.key() + " keep more of them.");
        }
        if (begin.getSentAtMillis() > timers.now() + CLOCK_TOLERANCE_MILLIS) {
            throw Refused.malformed("The Begin of global transaction " + xid + " is dated "
                    + (begin.getSentAtMillis() - timers.now()) + " ms ahead of the coordinator's clock.");
        }
        return true;
    }

    private void open(Session session, Begin begin) {
        ledger.record(Entry.newBuilder()
                .setXid(begin.getXid())
                .setBegun(Begun.newBuilder()
                        .setName(Text.clean(begin.getName(), Text.NAME))
                        .setClientName(session.clientName)
                        .setInitiatorKey(begin.getInitiatorKey())
                        .setSentAtMillis(begin.getSentAtMillis())
                        .setDeadlineMillis(timers.now() + Checks.millis(begin.getTimeoutMillis()))));
        Transaction transaction = requireNonNull(ledger.find(begin.getXid()));
        if (begin.getTimeoutMillis() == 0) {
            timeOut(transaction);
        } else {
            watch(transaction);
        }
    }

    private void watch(Transaction transaction) {
        timeouts.put(transaction, timers.after(transaction.deadline() - timers.now(), () -> timeOut(transaction)));
    }

    private void timeOut(Transaction transaction) {
        LOG.log(
                Level.WARNING,
                "Global transaction " + transaction.xid() + " (" + transaction.name()
                        + ") timed out and is rolled back.");
        decide(
                transaction,
                rollback(transaction, "It timed out.").setTimedOut(true).build());
    }

    private void decide(Transaction transaction, Decided decision) {
        timers.cancel(timeouts.remove(transaction));
        ledger.record(Entry.newBuilder().setXid(transaction.xid()).setDecided(decision));
        phaseTwo.start(transaction);
        queues.close(transaction.owner(), () -> notActive(transaction.xid(), transaction.state()));
        if (decision.getCommit()) {
            cleanUp.schedule();
        }
    }

    private static Decided commitIfItCan(Transaction transaction) {
        for (RegisteredBranch branch : transaction.branches()) {
            if (branch.isPending()) {
                return rollback(
                                transaction,
                                "An XA branch on resource " + branch.site().resource() + " was not prepared.")
                        .build();
            }
        }
        return transaction.doomedBecause() == null
                ? COMMIT
                : rollback(transaction, "").build();
    }

    private static Decided.Builder rollback(Transaction transaction, String reason) {
        return Decided.newBuilder().setReason(Objects.requireNonNullElse(transaction.doomedBecause(), reason));
    }

    private static Refusal notActive(String xid, TransactionState state) {
        String how = state.getStatus() == Status.STATUS_COMMITTED
                ? "is committed."
                : "is being rolled back, or has been. " + state.getRollbackReason();
        return Refusal.newBuilder()
                .setCode(RefusalCode.REFUSAL_CODE_NOT_ACTIVE)
                .setMessage("Global transaction " + xid + " takes no more work: it " + how)
                .build();
    }

    private static Refused notInitiator(String xid) {
        return new Refused(
                RefusalCode.REFUSAL_CODE_NOT_PERMITTED,
                "Only the initiator may begin or end global transaction " + xid
                        + ". A participant can mark it rollback-only.");
    }
}
