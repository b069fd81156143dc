package io.afterimage;

import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Begins and joins global transactions in code. Inject it, or get it from {@code Afterimage}. Thread-safe. */
public interface GlobalTransactionManager {

    /** As {@link #begin(TransactionOptions)} with the defaults. */
    default GlobalTransaction begin() {
        return begin(TransactionOptions.defaults());
    }

    /**
     * Begins a transaction and binds it to this thread, until this thread commits it or rolls it back.
     *
     * @throws CoordinatorUnavailableException if the coordinator cannot be reached
     * @throws IllegalStateException if this thread is in a transaction that has not ended
     */
    GlobalTransaction begin(TransactionOptions options);

    /**
     * Leaves the transaction that {@link #begin} bound to this thread open, and unbinds it. Any thread of any process can
     * then {@link #resume} it, until it times out. That lets a saga run for days and outlive its initiator. Callbacks
     * are not carried over.
     *
     * @return a ticket of at most 100 ASCII characters. Whoever has it can commit the transaction, so keep it as a secret
     * @throws IllegalStateException if this thread has no open transaction from {@code begin} or {@code resume}
     * @throws GlobalTransactionException if the transaction could not commit any more; it is rolled back as by {@code commit}
     */
    String detach();

    /**
     * Makes this thread the initiator of a detached transaction, as if it had begun it.
     *
     * @throws JoinRefusedException if the ticket is malformed, or its transaction is unknown or finished
     * @throws CoordinatorUnavailableException if the coordinator cannot be reached
     * @throws IllegalStateException if this thread is in a transaction that has not ended
     */
    GlobalTransaction resume(String ticket);

    /** The transaction that this thread's writes belong to. */
    Optional<GlobalTransaction> current();

    /**
     * Makes sure that the current transaction does not commit.
     *
     * @throws IllegalStateException if there is none
     */
    default void setRollbackOnly() {
        current()
                .orElseThrow(() -> new IllegalStateException("This thread is in no global transaction to mark."))
                .setRollbackOnly();
    }

    /** As {@link #call(Propagation, TransactionOptions, Work)} with the defaults. */
    default <T extends @Nullable Object, E extends Throwable> T call(Propagation propagation, Work<T, E> work)
            throws E {
        return call(propagation, TransactionOptions.defaults(), work);
    }

    /** Runs work as {@link GlobalTransactional} runs a method. Whatever it throws rolls back. */
    <T extends @Nullable Object, E extends Throwable> T call(
            Propagation propagation, TransactionOptions options, Work<T, E> work) throws E;

    /** Runs work as {@link GlobalLock} runs a method. */
    <T extends @Nullable Object, E extends Throwable> T callWithLocks(Work<T, E> work) throws E;

    /** Runs work as {@link GlobalLock} runs a method, with its own lock timeout. */
    <T extends @Nullable Object, E extends Throwable> T callWithLocks(Duration lockTimeout, Work<T, E> work) throws E;

    /**
     * Runs work in a transaction whose XID came from {@link GlobalTransaction#export}, over any transport. If the work
     * throws, or leaves a local transaction open, the transaction is marked rollback-only.
     *
     * @throws JoinRefusedException if the XID is malformed, unknown or finished; the work has not run
     * @throws CoordinatorUnavailableException if the coordinator cannot be reached; the work has not run
     */
    <T extends @Nullable Object, E extends Throwable> T join(String xid, Work<T, E> work) throws E;
}
