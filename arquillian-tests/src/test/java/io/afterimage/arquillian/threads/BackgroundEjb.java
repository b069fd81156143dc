package io.afterimage.arquillian.threads;

import io.afterimage.GlobalTransactionManager;
import io.afterimage.GlobalTransactional;
import io.afterimage.Propagation;
import io.afterimage.arquillian.app.Step;
import jakarta.ejb.Stateless;
import jakarta.inject.Inject;
import java.util.concurrent.Future;

/** Only Liberty takes the transaction along to an EJB's asynchronous methods. Handing over the XID works anywhere. */
@Stateless
public class BackgroundEjb {

    @Inject
    GlobalTransactionManager manager;

    @jakarta.ejb.Asynchronous
    public Future<String> join(String xid, Step step) throws Exception {
        return manager.join(xid, () -> {
            step.run();
            return new jakarta.ejb.AsyncResult<>("done");
        });
    }

    @jakarta.ejb.Asynchronous
    @GlobalTransactional(propagation = Propagation.MANDATORY)
    public Future<String> mandatory(Step step) throws Exception {
        step.run();
        return new jakarta.ejb.AsyncResult<>("done");
    }
}
