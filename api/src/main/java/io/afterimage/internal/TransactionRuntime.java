package io.afterimage.internal;

import io.afterimage.TransactionOptions;
import io.afterimage.Work;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A running client. Thread-safe. */
public interface TransactionRuntime {

    /**
     * Begins a transaction and binds it to no thread.
     *
     * @throws io.afterimage.CoordinatorUnavailableException if the coordinator cannot be reached
     */
    Transaction begin(TransactionOptions options);

    /** Begins a transaction and binds it to this thread. Ending it here gives the thread back what it had. */
    Transaction beginOnThread(TransactionOptions options);

    /** As {@link io.afterimage.GlobalTransactionManager#detach}. */
    String detach();

    /** Binds a detached transaction to this thread, as {@link #beginOnThread} does a new one. */
    Transaction resume(String ticket);

    /**
     * Checks an XID that came from outside with the coordinator, and binds it to no thread.
     *
     * @throws io.afterimage.JoinRefusedException if it is malformed, unknown or finished
     * @throws io.afterimage.CoordinatorUnavailableException if the coordinator cannot be reached
     */
    Transaction join(String xid);

    /** A binding that honours global locks without a transaction. Null stands for the configured timeout. */
    Binding locksOnly(@Nullable Duration lockTimeout);

    /**
     * Replaces this thread's binding and returns the one it had, for the caller to put back. Null leaves nothing on the
     * thread; {@link Binding#SUSPENDED} suspends.
     */
    @Nullable
    Binding bind(@Nullable Binding binding);

    /** What this thread's statements run in now: its binding, as the fallback sees it. */
    @Nullable
    Binding current();

    default @Nullable Transaction currentTransaction() {
        Binding binding = current();
        return binding == null ? null : binding.transaction();
    }

    /** Replaces the fallback. At first there is none. */
    void setFallback(Fallback fallback);

    void addListener(RuntimeListener listener);

    void removeListener(RuntimeListener listener);

    /** Keeps a table's writes from being undone or globally locked. The resource need not be open yet. */
    void leaveUnrecorded(String resource, String table);

    /** From now on this process finishes the step's branches. Its resource need not be open yet. */
    void addStep(Step step);

    void removeStep(Step step);

    /**
     * Runs a step's try as a branch of the transaction. What the body throws passes through.
     *
     * @param arguments what phase two needs, as JSON
     * @param body returns what phase two needs of its result, as JSON
     * @throws io.afterimage.GlobalTransactionException if the branch is refused or its work did not commit
     */
    void runStep(Transaction transaction, Step step, String arguments, Work<Optional<String>, Exception> body)
            throws Exception;

    /** Asks nobody. */
    Condition condition();
}
