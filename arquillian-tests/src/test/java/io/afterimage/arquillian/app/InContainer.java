package io.afterimage.arquillian.app;

import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.GlobalTransactionManager;
import jakarta.inject.Inject;
import jakarta.transaction.Status;
import jakarta.transaction.Synchronization;
import jakarta.transaction.TransactionSynchronizationRegistry;
import org.jboss.arquillian.junit5.ArquillianExtension;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.extension.ExtendWith;

/** What the tests that run inside the server share. */
@ExtendWith({CasesOnce.class, ArquillianExtension.class})
public abstract class InContainer {

    @Inject
    protected GlobalTransactionManager manager;

    @Inject
    protected Ejb ejb;

    @Inject
    protected TransactionalBean transactional;

    @Inject
    protected PlainBean bean;

    @Inject
    protected Jta jta;

    @Inject
    protected Resources resources;

    protected static TransactionSynchronizationRegistry registry() {
        return Db.lookUp("java:comp/TransactionSynchronizationRegistry");
    }

    /** Runs a step after the method and its interceptors have returned, just before JTA commits. */
    protected static void beforeCommit(Step step) {
        registry().registerInterposedSynchronization(new Synchronization() {
            @Override
            public void beforeCompletion() {
                try {
                    step.run();
                } catch (Exception e) {
                    throw new IllegalStateException(e);
                }
            }

            @Override
            public void afterCompletion(int status) {}
        });
    }

    /** Null outside a global transaction. */
    protected String xid() {
        return manager.current().map(transaction -> transaction.xid()).orElse(null);
    }

    @AfterEach
    void leavesNothingOnTheThread() {
        assertThat(xid()).isNull();
        assertThat(registry().getTransactionStatus()).isEqualTo(Status.STATUS_NO_TRANSACTION);
    }
}
