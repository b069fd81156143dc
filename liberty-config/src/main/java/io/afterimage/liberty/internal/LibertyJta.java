package io.afterimage.liberty.internal;

import com.ibm.tx.jta.ExtendedTransactionManager;
import com.ibm.tx.jta.TransactionManagerFactory;
import com.ibm.tx.jta.TransactionSynchronizationRegistryFactory;
import com.ibm.tx.jta.XAResourceFactory;
import io.afterimage.cdi.internal.UnrecoveredResource;
import io.afterimage.internal.ServerJta;
import jakarta.transaction.RollbackException;
import jakarta.transaction.SystemException;
import jakarta.transaction.Transaction;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.io.Serializable;
import javax.transaction.xa.XAResource;

/** Liberty's transaction manager. After a crash Liberty asks this same service to recover what it enlisted. */
public final class LibertyJta implements ServerJta, XAResourceFactory {
    /** Kept in Liberty's transaction log, so it must always find this service. */
    private static final String RECOVERY_FILTER = "(component.name=io.afterimage.jta)";

    /** Liberty prepares the lowest priority last. */
    private static final int LAST = -Integer.MAX_VALUE;

    private volatile int recoveryId = -1;

    public void activate() {
        INSTALLED.set(this);
    }

    public void deactivate() {
        INSTALLED.compareAndSet(this, null);
    }

    @Override
    public ExtendedTransactionManager manager() {
        return TransactionManagerFactory.getTransactionManager();
    }

    @Override
    public TransactionSynchronizationRegistry registry() {
        return TransactionSynchronizationRegistryFactory.getTransactionSynchronizationRegistry();
    }

    @Override
    public void enlistLast(XAResource resource) throws RollbackException, SystemException {
        if (recoveryId < 0) {
            recoveryId = manager().registerResourceInfo(RECOVERY_FILTER, "decision 1", LAST);
        }
        if (!manager().enlist(resource, recoveryId)) {
            throw new SystemException("Liberty refused the resource.");
        }
    }

    /** Liberty drops the cause of a resource's refusal. It has a place for one, but not in its API. */
    @Override
    public boolean explainRollback(Throwable cause) {
        try {
            Transaction transaction = manager().getTransaction();
            if (transaction == null) {
                return false;
            }
            transaction
                    .getClass()
                    .getMethod("setOriginalException", Throwable.class)
                    .invoke(transaction, cause);
            return true;
        } catch (ReflectiveOperationException | SystemException e) {
            return false;
        }
    }

    @Override
    public XAResource getXAResource(Serializable recoveryInfo) {
        return new UnrecoveredResource();
    }

    @Override
    public void destroyXAResource(XAResource resource) {}
}
