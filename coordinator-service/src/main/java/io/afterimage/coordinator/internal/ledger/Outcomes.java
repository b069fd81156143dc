package io.afterimage.coordinator.internal.ledger;

import io.afterimage.coordinator.internal.ledger.Stored.Decided;
import io.afterimage.coordinator.internal.ledger.Stored.Entry;
import io.afterimage.protocol.internal.Status;
import io.afterimage.protocol.internal.TransactionState;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** How recent transactions ended, within a bound on age and on count. */
public final class Outcomes {
    private record Outcome(String name, Decided decision, long endedAt) {}

    private final Map<String, Outcome> oldestFirst = new LinkedHashMap<>();
    private final long keptMillis;
    private final int keptCount;
    private long horizon = -1;

    Outcomes(long keptMillis, int keptCount) {
        this.keptMillis = keptMillis;
        this.keptCount = keptCount;
    }

    public @Nullable TransactionState find(String xid) {
        Outcome outcome = oldestFirst.get(xid);
        return outcome == null
                ? null
                : stateOf(outcome.name(), outcome.decision()).build();
    }

    /** A Begin sent up to this time may belong to a transaction whose outcome has been dropped. */
    public long horizon() {
        return horizon;
    }

    void raiseHorizon(long time) {
        horizon = Math.max(horizon, time);
    }

    void add(String xid, String name, Decided decision, long endedAt) {
        oldestFirst.put(xid, new Outcome(name, decision, endedAt));
    }

    void trim(long now) {
        for (Iterator<Outcome> outcomes = oldestFirst.values().iterator(); outcomes.hasNext(); ) {
            long endedAt = outcomes.next().endedAt();
            if (oldestFirst.size() <= keptCount && now - endedAt < keptMillis) {
                return;
            }
            raiseHorizon(endedAt);
            outcomes.remove();
        }
    }

    void export(Consumer<Entry> sink) {
        oldestFirst.forEach((xid, outcome) -> sink.accept(Entry.newBuilder()
                .setXid(xid)
                .setOutcome(Stored.Outcome.newBuilder()
                        .setName(outcome.name())
                        .setDecision(outcome.decision())
                        .setEndedAtMillis(outcome.endedAt()))
                .build()));
    }

    static TransactionState.Builder stateOf(String name, Decided decision) {
        return TransactionState.newBuilder()
                .setStatus(decision.getCommit() ? Status.STATUS_COMMITTED : Status.STATUS_ROLLED_BACK)
                .setName(name)
                .setRollbackReason(decision.getReason())
                .setTimedOut(decision.getTimedOut());
    }
}
