package io.afterimage.arquillian.app;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.transaction.Transactional;
import jakarta.transaction.Transactional.TxType;

/** Steps out of the present JTA transaction, and leaves the global one alone. */
@ApplicationScoped
public class Jta {

    @Transactional(TxType.REQUIRES_NEW)
    public void inNew(Step step) throws Exception {
        step.run();
    }

    @Transactional(TxType.NOT_SUPPORTED)
    public void inNone(Step step) throws Exception {
        step.run();
    }
}
