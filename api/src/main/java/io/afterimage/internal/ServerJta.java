package io.afterimage.internal;

import jakarta.transaction.RollbackException;
import jakarta.transaction.SystemException;
import jakarta.transaction.TransactionManager;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.util.concurrent.atomic.AtomicReference;
import javax.transaction.xa.XAResource;
import org.jspecify.annotations.Nullable;

/** What we need of a server's transaction manager that Jakarta EE leaves to each server. */
public interface ServerJta {

    /** Set by a server's own integration, if there is one. */
    AtomicReference<@Nullable ServerJta> INSTALLED = new AtomicReference<>();

    TransactionManager manager();

    TransactionSynchronizationRegistry registry();

    /** Enlists a resource that has nothing to recover, so that it is asked after all others have prepared. */
    void enlistLast(XAResource resource) throws RollbackException, SystemException;

    /**
     * Makes a failure the cause of the exception with which this thread's JTA transaction reports its rollback.
     *
     * @return false if that cannot be done
     */
    boolean explainRollback(Throwable cause);
}
