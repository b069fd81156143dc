package io.afterimage.cdi.internal;

import io.afterimage.Work;
import jakarta.transaction.HeuristicMixedException;
import jakarta.transaction.HeuristicRollbackException;
import jakarta.transaction.InvalidTransactionException;
import jakarta.transaction.NotSupportedException;
import jakarta.transaction.RollbackException;
import jakarta.transaction.Status;
import jakarta.transaction.SystemException;
import jakarta.transaction.Transaction;
import jakarta.transaction.TransactionManager;
import jakarta.transaction.TransactionalException;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Takes work out of its caller's JTA transaction, which can belong to only one global transaction. */
record SeparateJta(TransactionManager manager) {

    <T extends @Nullable Object, E extends Throwable> T suspended(Work<T, E> work) throws E {
        Transaction callers;
        try {
            callers = manager.suspend();
        } catch (SystemException e) {
            throw new TransactionalException("The caller's JTA transaction cannot be suspended.", e);
        }
        try {
            return work.run();
        } finally {
            resume(callers);
        }
    }

    private void resume(Transaction callers) {
        try {
            manager.resume(callers);
        } catch (InvalidTransactionException | SystemException e) {
            throw new TransactionalException("The caller's JTA transaction cannot be resumed.", e);
        }
    }

    <T extends @Nullable Object, E extends Throwable> T inNew(Predicate<Throwable> rollsBack, Work<T, E> work)
            throws E {
        try {
            manager.begin();
        } catch (NotSupportedException | SystemException e) {
            throw new TransactionalException("A JTA transaction cannot be begun.", e);
        }
        T result;
        try {
            result = work.run();
        } catch (Throwable failure) {
            if (rollsBack.test(failure) || isMarked()) {
                rollBack(failure);
            } else {
                commit(failure);
            }
            throw failure;
        }
        commit(null);
        return result;
    }

    private boolean isMarked() {
        try {
            return manager.getStatus() != Status.STATUS_ACTIVE;
        } catch (SystemException e) {
            return true;
        }
    }

    private void rollBack(Throwable failure) {
        try {
            manager.rollback();
        } catch (SystemException | IllegalStateException e) {
            failure.addSuppressed(e);
        }
    }

    private void commit(@Nullable Throwable tolerated) {
        try {
            manager.commit();
        } catch (RollbackException | HeuristicMixedException | HeuristicRollbackException | SystemException e) {
            TransactionalException failure = new TransactionalException("The JTA transaction did not commit.", e);
            if (tolerated != null) {
                failure.addSuppressed(tolerated);
            }
            throw failure;
        }
    }
}
