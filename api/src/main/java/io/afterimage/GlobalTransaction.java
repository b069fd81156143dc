package io.afterimage;

import java.util.function.Consumer;

/**
 * One global transaction. Thread-safe. Only its initiator, the code that began it, can end it. Ending it again in the same
 * way reports the outcome again.
 */
public interface GlobalTransaction {

    /** Its id, for logs and searches. To let another service join, use {@link #export}. */
    String xid();

    /**
     * Makes sure that the coordinator knows this transaction, and returns the XID for the receiver's
     * {@link GlobalTransactionManager#join}.
     *
     * @throws CoordinatorUnavailableException if the coordinator cannot be reached
     * @throws GlobalTransactionException if the transaction has ended or the coordinator refuses it
     */
    String export();

    /**
     * Commits, and returns only if the commit is durable. Whatever happens, the transaction is unbound from this thread.
     *
     * @throws RolledBackException if it timed out, was marked rollback-only or had a local transaction still open
     * @throws StillRollingBackException if it did not commit and is not yet undone
     * @throws RollbackBlockedException if it did not commit and its undo needs an operator
     * @throws OutcomeUnknownException if it may or may not have committed
     * @throws IllegalStateException if it was joined, not begun, here
     */
    void commit();

    /**
     * Rolls back, and returns only when the data is restored. Whatever happens, the transaction is unbound from this
     * thread.
     *
     * @throws StillRollingBackException if the undo goes on in the background
     * @throws RollbackBlockedException if the undo needs an operator
     * @throws OutcomeUnknownException if an earlier commit may have succeeded, or the coordinator does not know it
     * @throws IllegalStateException if it has committed, or was joined, not begun, here
     */
    void rollback();

    /**
     * Makes sure that the transaction does not commit. Work in it can go on.
     *
     * @throws GlobalTransactionException if it was joined here and the coordinator could not be told
     * @throws IllegalStateException if it was committed here
     */
    void setRollbackOnly();

    /** Asks the coordinator unless the outcome is settled. If that fails, it returns what this process last knew. */
    TransactionStatus status();

    /**
     * Calls back once with the outcome, on the thread that ends the transaction, or at once if it has ended. What the
     * callback throws is logged and changes nothing.
     *
     * @throws IllegalStateException if it was joined, not begun, here
     */
    void onCompletion(Consumer<TransactionStatus> callback);
}
