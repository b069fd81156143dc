package io.afterimage.cdi.internal;

import io.afterimage.internal.ServerJta;
import jakarta.transaction.RollbackException;
import jakarta.transaction.Status;
import jakarta.transaction.Synchronization;
import jakarta.transaction.SystemException;
import jakarta.transaction.TransactionManager;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.lang.System.Logger.Level;
import java.util.List;
import javax.naming.InitialContext;
import javax.naming.NamingException;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;

/** WildFly's transaction manager, Narayana, which prepares resources in the order of their enlistment. */
record WildFlyJta(TransactionManager manager, TransactionSynchronizationRegistry registry) implements ServerJta {

    @SuppressWarnings("BanJNDI") // Fixed names.
    static ServerJta lookUp() {
        try {
            return new WildFlyJta(
                    InitialContext.doLookup("java:/TransactionManager"),
                    InitialContext.doLookup("java:comp/TransactionSynchronizationRegistry"));
        } catch (NamingException e) {
            throw new IllegalStateException(
                    "Afterimage cannot find this server's transaction manager. On Liberty, enable usr:afterimage-1.0.",
                    e);
        }
    }

    @Override
    public void enlistLast(XAResource resource) {
        registry.registerInterposedSynchronization(new LateEnlistment(resource));
    }

    /** Narayana drops what a resource says to a rollback, but reports this list as suppressed exceptions. */
    @Override
    @SuppressWarnings("unchecked")
    public boolean explainRollback(Throwable cause) {
        try {
            Class<?> type = Class.forName("com.arjuna.ats.arjuna.coordinator.BasicAction");
            Object action = type.getMethod("Current").invoke(null);
            return action != null
                    && ((List<Throwable>)
                                    type.getMethod("getDeferredThrowables").invoke(action))
                            .add(cause);
        } catch (ReflectiveOperationException e) {
            return false;
        }
    }

    /** Enlists once every other synchronization has run, since a JPA flush may still bring a resource. */
    private final class LateEnlistment implements Synchronization {
        private final XAResource resource;
        private volatile boolean enlisted;

        LateEnlistment(XAResource resource) {
            this.resource = resource;
        }

        @Override
        public void beforeCompletion() {
            if (registry.getTransactionStatus() != Status.STATUS_ACTIVE) {
                return;
            }
            registry.registerInterposedSynchronization(new Synchronization() {
                @Override
                public void beforeCompletion() {
                    enlist();
                }

                @Override
                public void afterCompletion(int status) {}
            });
        }

        private void enlist() {
            try {
                enlisted = manager.getTransaction().enlistResource(resource);
            } catch (RollbackException e) {
                return;
            } catch (SystemException e) {
                throw new IllegalStateException("The global transaction cannot be tied to its JTA transaction.", e);
            }
            if (!enlisted) {
                registry.setRollbackOnly();
            }
        }

        @Override
        public void afterCompletion(int status) {
            if (enlisted) {
                return;
            }
            try {
                resource.rollback(null);
            } catch (XAException e) {
                Boundaries.LOG.log(Level.DEBUG, "Nobody is left to hear of XA code {0}.", e.errorCode);
            }
        }
    }
}
