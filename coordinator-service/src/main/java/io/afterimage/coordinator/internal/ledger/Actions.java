package io.afterimage.coordinator.internal.ledger;

import io.afterimage.coordinator.internal.ledger.Stored.Acted;
import io.afterimage.coordinator.internal.ledger.Stored.Entry;
import io.afterimage.protocol.internal.TransactionState;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The last ten thousand commands of operators, and the transactions that they concern. */
public final class Actions {
    private static final int KEPT = 10_000;

    private final NavigableMap<Long, Acted> byNumber = new TreeMap<>();
    private final Map<String, Acted> latestByXid = new HashMap<>();

    /** No snapshot has these, once they have ended. */
    private final Map<String, Transaction> transactions = new HashMap<>();

    Actions() {}

    public long nextNumber() {
        return byNumber.isEmpty() ? 1 : byNumber.lastKey() + 1;
    }

    public Collection<Acted> newestFirst() {
        return Collections.unmodifiableCollection(byNumber.descendingMap().values());
    }

    public @Nullable Transaction transaction(String xid) {
        return transactions.get(xid);
    }

    /**
     * For a transaction that is no longer open. An XA branch that an operator has settled may still be prepared, and its
     * recovery must not take a commit that is merely old for a rollback.
     */
    public @Nullable TransactionState outcome(String xid) {
        Acted acted = latestByXid.get(xid);
        return acted == null
                ? null
                : Outcomes.stateOf(acted.getName(), acted.getDecision()).build();
    }

    void put(Acted acted, @Nullable Transaction transaction) {
        byNumber.put(acted.getNumber(), acted);
        latestByXid.merge(acted.getXid(), acted, (one, other) -> one.getNumber() > other.getNumber() ? one : other);
        if (transaction != null) {
            transactions.put(acted.getXid(), transaction);
        }
        if (byNumber.size() > KEPT) {
            Acted dropped = byNumber.pollFirstEntry().getValue();
            if (latestByXid.remove(dropped.getXid(), dropped)) {
                transactions.remove(dropped.getXid());
            }
        }
    }

    void export(Consumer<Entry> sink) {
        byNumber.values()
                .forEach(acted -> sink.accept(Entry.newBuilder().setActed(acted).build()));
    }
}
