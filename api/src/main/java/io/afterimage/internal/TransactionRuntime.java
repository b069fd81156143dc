package io.afterimage.internal;

import io.afterimage.TransactionOptions;
import java.time.Duration;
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

    /** Asks nobody. */
    Condition condition();
}
