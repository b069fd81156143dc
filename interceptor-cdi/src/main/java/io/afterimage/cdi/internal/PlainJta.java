package io.afterimage.cdi.internal;

import io.afterimage.internal.ServerJta;
import jakarta.transaction.RollbackException;
import jakarta.transaction.SystemException;
import jakarta.transaction.TransactionManager;
import jakarta.transaction.TransactionSynchronizationRegistry;
import javax.naming.InitialContext;
import javax.naming.NamingException;
import javax.transaction.xa.XAResource;

/** JTA on a server with no integration of its own. It has no say in the order in which resources prepare. */
record PlainJta(TransactionManager manager, TransactionSynchronizationRegistry registry) implements ServerJta {

    @SuppressWarnings("BanJNDI") // Fixed names.
    static ServerJta lookUp() {
        try {
            return new PlainJta(
                    InitialContext.doLookup("java:/TransactionManager"),
                    InitialContext.doLookup("java:comp/TransactionSynchronizationRegistry"));
        } catch (NamingException e) {
            throw new IllegalStateException(
                    "Afterimage cannot find this server's transaction manager. On Liberty, enable usr:afterimage-1.0.",
                    e);
        }
    }

    @Override
    public void enlistLast(XAResource resource) throws RollbackException, SystemException {
        if (!manager.getTransaction().enlistResource(resource)) {
            throw new SystemException("The transaction manager refused the resource.");
        }
    }

    @Override
    public boolean explainRollback(Throwable cause) {
        return false;
    }
}
