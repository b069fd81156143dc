package io.afterimage.client.internal.transaction;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The transactions that have local work open in this process, whose database locks could stop an undo. Thread-safe. */
public final class OpenWorks {
    private final Set<ClientTransaction> transactions = ConcurrentHashMap.newKeySet();

    void add(ClientTransaction transaction) {
        transactions.add(transaction);
    }

    void remove(ClientTransaction transaction) {
        transactions.remove(transaction);
    }

    /** For a transaction that the coordinator is rolling back. */
    public void abandon(String xid) {
        for (ClientTransaction transaction : transactions) {
            if (transaction.xid().equals(xid)) {
                transaction.doom("it is being rolled back");
            }
        }
    }

    public boolean anyTimedOut() {
        return transactions.stream().anyMatch(ClientTransaction::hasTimedOut);
    }

    public void abandonTimedOut() {
        transactions.stream().filter(ClientTransaction::hasTimedOut).forEach(late -> late.doom("it timed out"));
    }
}
