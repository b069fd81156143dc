package io.afterimage.cdi.internal;

import io.afterimage.internal.Step;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.transaction.Status;
import jakarta.transaction.Synchronization;
import jakarta.transaction.TransactionSynchronizationRegistry;
import jakarta.transaction.Transactional;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Gives a step its JTA transaction. The server's own interceptor begins it, because on a thread that has none Liberty's
 * JPA does not join one from {@code TransactionManager.begin}, and would drop its writes without a word.
 */
@ApplicationScoped
public class StepTransactions {

    /** Runs the task in a new transaction, and notes whether that committed: a server may roll back in silence. */
    @Transactional(value = Transactional.TxType.REQUIRES_NEW, rollbackOn = Exception.class)
    public void inNew(TransactionSynchronizationRegistry jta, AtomicBoolean committed, Step.Task task)
            throws Exception {
        jta.registerInterposedSynchronization(new Synchronization() {
            @Override
            public void beforeCompletion() {}

            @Override
            public void afterCompletion(int status) {
                committed.set(status == Status.STATUS_COMMITTED);
            }
        });
        boolean returned = false;
        try {
            task.run();
            returned = true;
        } finally {
            if (!returned && jta.getTransactionStatus() == Status.STATUS_ACTIVE) {
                // Servers differ on errors.
                jta.setRollbackOnly();
            }
        }
    }
}
