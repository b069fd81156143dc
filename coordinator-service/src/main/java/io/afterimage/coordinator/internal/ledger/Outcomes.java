package io.afterimage.coordinator.internal.ledger;

import io.afterimage.coordinator.internal.ledger.Stored.Decided;
import io.afterimage.coordinator.internal.ledger.Stored.Entry;
import io.afterimage.protocol.internal.Status;
import io.afterimage.protocol.internal.TransactionState;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** How recent transactions ended, within a bound on age and on count. */
public final class Outcomes {
    /** Transactions and branches together. */
    private static final int KEPT_IN_FULL = 15_000;

    private final Map<String, Ended> byXid = new HashMap<>();
    private final Deque<Ended> oldestFirst = new ArrayDeque<>();

    /** For operators. No snapshot has these. */
    private final Deque<Transaction> inFull = new ArrayDeque<>();

    private final long keptMillis;
    private final int keptCount;
    private int inFullWeight;
    private long horizon = -1;

    Outcomes(long keptMillis, int keptCount) {
        this.keptMillis = keptMillis;
        this.keptCount = keptCount;
    }

    public @Nullable TransactionState find(String xid) {
        Ended ended = byXid.get(xid);
        return ended == null
                ? null
                : stateOf(ended.shape().name(), ended.shape().decision()).build();
    }

    public @Nullable Ended ended(String xid) {
        return byXid.get(xid);
    }

    /** Null unless it is among the last few thousand. */
    public @Nullable Transaction inFull(String xid) {
        return inFull.stream().filter(each -> each.xid.equals(xid)).findAny().orElse(null);
    }

    public Iterable<Ended> newestFirst() {
        return oldestFirst::descendingIterator;
    }

    /** A Begin sent up to this time may belong to a transaction whose outcome has been dropped. */
    public long horizon() {
        return horizon;
    }

    void raiseHorizon(long time) {
        horizon = Math.max(horizon, time);
    }

    void add(Ended ended) {
        byXid.put(ended.xid(), ended);
        oldestFirst.add(ended);
    }

    void keepInFull(Transaction transaction) {
        inFull.add(transaction);
        inFullWeight += 1 + transaction.branches().size();
        while (inFullWeight > KEPT_IN_FULL) {
            inFullWeight -= 1 + inFull.remove().branches().size();
        }
    }

    void trim(long now) {
        while (!oldestFirst.isEmpty()
                && (oldestFirst.size() > keptCount
                        || now - oldestFirst.element().endedAt() >= keptMillis)) {
            Ended dropped = oldestFirst.remove();
            byXid.remove(dropped.xid());
            raiseHorizon(dropped.endedAt());
        }
    }

    void export(Consumer<Entry> sink) {
        EndedRuns.write(oldestFirst.iterator(), sink);
    }

    static TransactionState.Builder stateOf(String name, Decided decision) {
        return TransactionState.newBuilder()
                .setStatus(decision.getCommit() ? Status.STATUS_COMMITTED : Status.STATUS_ROLLED_BACK)
                .setName(name)
                .setRollbackReason(decision.getReason())
                .setTimedOut(decision.getTimedOut());
    }
}
