package io.afterimage.internal;

import io.afterimage.GlobalTransaction;
import java.time.Duration;

/** A global transaction as integrations see it. Any thread may end it. Bind it to make it a thread's. */
public interface Transaction extends GlobalTransaction, Binding {

    @Override
    default Transaction transaction() {
        return this;
    }

    String name();

    /** True if it was begun here, false if it was joined. */
    boolean isInitiator();

    /** Whether commit, rollback or leave has been called. Asks nobody. */
    boolean isEnded();

    /** Whether this process knows that it cannot commit. Asks nobody. */
    boolean isRollbackOnly();

    /** The reason is logged and stored, so it holds no row values. */
    void setRollbackOnly(String reason);

    /**
     * Notes a call that may change data in another service. Until the result is run, the transaction cannot commit.
     * Running it again does nothing.
     */
    Runnable awaitAnswer();

    /** The same transaction with another lock timeout. */
    Binding withLockTimeout(Duration lockTimeout);

    /**
     * Ends a joined transaction's stay in this process, and does nothing to one that was begun here. A local transaction
     * that is still open would be missing from the commit, so it is rolled back and the whole is marked rollback-only.
     *
     * @throws io.afterimage.GlobalTransactionException if there was such a local transaction
     */
    void leave();
}
