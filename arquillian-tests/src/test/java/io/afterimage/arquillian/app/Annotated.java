package io.afterimage.arquillian.app;

import io.afterimage.GlobalLock;
import io.afterimage.GlobalTransactional;
import io.afterimage.Propagation;

/** One method for each use of the annotations. Each kind of component inherits them. */
public abstract class Annotated {

    @GlobalTransactional
    public void required(Step step) throws Exception {
        step.run();
    }

    @GlobalTransactional(propagation = Propagation.REQUIRES_NEW)
    public void requiresNew(Step step) throws Exception {
        step.run();
    }

    @GlobalTransactional(propagation = Propagation.SUPPORTS)
    public void supports(Step step) throws Exception {
        step.run();
    }

    @GlobalTransactional(propagation = Propagation.NOT_SUPPORTED)
    public void notSupported(Step step) throws Exception {
        step.run();
    }

    @GlobalTransactional(propagation = Propagation.MANDATORY)
    public void mandatory(Step step) throws Exception {
        step.run();
    }

    @GlobalTransactional(propagation = Propagation.NEVER)
    public void never(Step step) throws Exception {
        step.run();
    }

    @GlobalTransactional(noRollbackFor = Refusal.Mild.class, rollbackFor = Refusal.NotSoMild.class)
    public void tolerant(Step step) throws Exception {
        step.run();
    }

    @GlobalTransactional(name = "hurried", timeout = "2s")
    public void hurried(Step step) throws Exception {
        step.run();
    }

    @GlobalTransactional(lockTimeout = "200ms")
    public void impatient(Step step) throws Exception {
        step.run();
    }

    @GlobalLock(lockTimeout = "60s")
    public void locked(Step step) throws Exception {
        step.run();
    }

    @GlobalLock(lockTimeout = "200ms")
    public void lockedBriefly(Step step) throws Exception {
        step.run();
    }

    /** With only the JTA transaction that the component has anyway. */
    public void plain(Step step) throws Exception {
        step.run();
    }
}
