package io.afterimage.cdi.internal;

import io.afterimage.GlobalTransactionException;
import io.afterimage.internal.Transaction;
import jakarta.annotation.PreDestroy;
import jakarta.enterprise.context.RequestScoped;
import java.lang.System.Logger.Level;
import java.util.ArrayDeque;
import java.util.Deque;

/** Rolls back what a request began by hand and did not end, so that the thread's next request does not inherit it. */
@RequestScoped
public class UnendedTransactions {
    private final Deque<Transaction> newestFirst = new ArrayDeque<>();

    synchronized void add(Transaction transaction) {
        newestFirst.removeIf(Transaction::isEnded);
        newestFirst.push(transaction);
    }

    @PreDestroy
    synchronized void rollBack() {
        for (Transaction transaction : newestFirst) {
            if (transaction.isEnded()) {
                continue;
            }
            String outcome = "rolled back";
            try {
                transaction.rollback();
            } catch (GlobalTransactionException e) {
                outcome = "being rolled back";
            }
            Boundaries.LOG.log(
                    Level.WARNING,
                    "Global transaction {0} was still open at the end of its request, and is {1}. Call commit() or rollback().",
                    transaction.xid(),
                    outcome);
        }
    }
}
