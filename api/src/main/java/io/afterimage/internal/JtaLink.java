package io.afterimage.internal;

import jakarta.transaction.Status;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/**
 * What the interceptors and the adapter keep with one JTA transaction. A container flushes JPA after the interceptors
 * have returned, so the binding kept here counts for more than the thread's. Thread-safe.
 */
public final class JtaLink {

    /** The adapter's local transactions in this JTA transaction. */
    public interface LocalWork {

        /** Runs phase one of those that have not been through it. */
        void commitBranches() throws SQLException;

        /** Rolls back what is not committed, since its database locks could stop an undo. Does not throw. */
        void rollBack();
    }

    private volatile @Nullable Binding binding;
    private volatile @Nullable LocalWork localWork;

    private JtaLink() {}

    /** Whether statements can still be part of this thread's JTA transaction. */
    public static boolean isOpen(TransactionSynchronizationRegistry registry) {
        int status = registry.getTransactionStatus();
        return status == Status.STATUS_ACTIVE || status == Status.STATUS_MARKED_ROLLBACK;
    }

    /** The link of this thread's JTA transaction, which must be open. */
    public static JtaLink of(TransactionSynchronizationRegistry registry) {
        if (registry.getResource(JtaLink.class) instanceof JtaLink link) {
            return link;
        }
        JtaLink link = new JtaLink();
        registry.putResource(JtaLink.class, link);
        return link;
    }

    /** Prefers the binding of the thread's JTA transaction to the thread's own. */
    public static Fallback fallback(TransactionSynchronizationRegistry registry) {
        return onThread -> {
            Binding linked = isOpen(registry) && registry.getResource(JtaLink.class) instanceof JtaLink link
                    ? link.binding
                    : null;
            return linked == null ? onThread : linked;
        };
    }

    /** Replaces the binding and returns the one it had. */
    public @Nullable Binding bind(Binding next) {
        Binding previous = binding;
        binding = next;
        return previous;
    }

    public @Nullable LocalWork localWork() {
        return localWork;
    }

    public void rollBackLocalWork() {
        LocalWork work = localWork;
        if (work != null) {
            work.rollBack();
        }
    }

    public void setLocalWork(LocalWork work) {
        localWork = work;
    }
}
