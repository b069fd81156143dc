package io.afterimage.cdi.internal;

import io.afterimage.GlobalTransactionException;
import io.afterimage.Work;
import io.afterimage.internal.Binding;
import io.afterimage.internal.Demarcation;
import io.afterimage.internal.JtaLink;
import io.afterimage.internal.Rules;
import io.afterimage.internal.ServerJta;
import io.afterimage.internal.Transaction;
import jakarta.transaction.RollbackException;
import jakarta.transaction.Status;
import jakarta.transaction.Synchronization;
import jakarta.transaction.SystemException;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One call of an annotated method, with regard to JTA. A JTA transaction that outlives the call keeps its binding, and
 * a global transaction that the call began then ends with it.
 */
record Stay(ServerJta server, Demarcation demarcation, Rules rules, Ending ending) {

    <T extends @Nullable Object, E extends Throwable> T around(Work<T, E> work) throws E {
        Binding outer = null;
        T result;
        try {
            outer = link(demarcation.binding());
            result = work.run();
        } catch (Throwable failure) {
            leave(outer, failure);
            throw failure;
        }
        leave(outer, null);
        return result;
    }

    private TransactionSynchronizationRegistry jta() {
        return server.registry();
    }

    private @Nullable Binding link(@Nullable Binding binding) {
        return binding != null && JtaLink.isOpen(jta()) ? JtaLink.of(jta()).bind(binding) : null;
    }

    private void leave(@Nullable Binding outer, @Nullable Throwable failure) {
        demarcation.unbind();
        Transaction transaction = demarcation.transaction();
        // A bean that manages its own JTA transaction may have begun one, and left it open.
        boolean nested = outer != null && Objects.equals(outer.transaction(), transaction);
        link(nested ? outer : demarcation.binding());

        int status = jta().getTransactionStatus();
        if (transaction == null || status == Status.STATUS_NO_TRANSACTION || status == Status.STATUS_COMMITTED) {
            demarcation.complete(failure);
        } else if (demarcation.began()) {
            endWithJta(transaction, status, failure);
        } else {
            if (failure == null && !nested) {
                shareFailure(transaction, status);
            }
            demarcation.complete(failure);
        }
    }

    private void endWithJta(Transaction transaction, int status, @Nullable Throwable failure) {
        boolean fatal = failure != null && rules.rollsBackOn(failure);
        if (status != Status.STATUS_ACTIVE) {
            transaction.setRollbackOnly("its JTA transaction was marked rollback-only or timed out");
        } else if (!fatal && !transaction.isRollbackOnly() && !transaction.isEnded()) {
            try {
                server.enlistLast(new Decision(transaction, JtaLink.of(jta()), server, ending));
                return;
            } catch (RollbackException | SystemException | RuntimeException e) {
                transaction.setRollbackOnly("it could not be tied to its JTA transaction: " + e);
            }
        }
        // The outcome is known, so it is settled here, where the caller hears of it unwrapped.
        if (JtaLink.isOpen(jta())) {
            jta().setRollbackOnly();
            JtaLink.of(jta()).rollBackLocalWork();
        }
        try {
            demarcation.complete(failure);
        } catch (GlobalTransactionException outcome) {
            ending.failed(outcome);
            throw outcome;
        }
    }

    /** The writes of a joined method are lost with its JTA transaction, so the global one must not commit without them. */
    private void shareFailure(Transaction transaction, int status) {
        String reason = "the JTA transaction of " + rules.options().name() + " was rolled back";
        if (status != Status.STATUS_ACTIVE) {
            transaction.setRollbackOnly(reason);
            return;
        }
        jta().registerInterposedSynchronization(new Synchronization() {
            @Override
            public void beforeCompletion() {}

            @Override
            public void afterCompletion(int outcome) {
                if (outcome != Status.STATUS_COMMITTED && !transaction.isEnded()) {
                    transaction.setRollbackOnly(reason);
                }
            }
        });
    }
}
