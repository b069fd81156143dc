package io.afterimage.arquillian.app;

import jakarta.enterprise.inject.spi.CDI;
import jakarta.transaction.Status;
import jakarta.transaction.UserTransaction;

/** The ways in which a method comes by a JTA transaction. */
public enum Kind {
    EJB(Ejb.class),
    TRANSACTIONAL(TransactionalBean.class),
    /** Has none, unless {@link #inJta} begins one by hand. */
    PLAIN(PlainBean.class);

    private final Class<? extends Annotated> type;

    Kind(Class<? extends Annotated> type) {
        this.type = type;
    }

    public Annotated bean() {
        return CDI.current().select(type).get();
    }

    /** Runs a step in a JTA transaction, with no annotation of ours. */
    public void inJta(Step step) throws Exception {
        if (this != PLAIN) {
            bean().plain(step);
            return;
        }
        UserTransaction transaction = Db.lookUp("java:comp/UserTransaction");
        transaction.begin();
        try {
            step.run();
            transaction.commit();
        } finally {
            if (transaction.getStatus() != Status.STATUS_NO_TRANSACTION) {
                transaction.rollback();
            }
        }
    }
}
