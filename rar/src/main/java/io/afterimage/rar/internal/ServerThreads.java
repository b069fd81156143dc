package io.afterimage.rar.internal;

import jakarta.resource.spi.work.HintsContext;
import jakarta.resource.spi.work.Work;
import jakarta.resource.spi.work.WorkContext;
import jakarta.resource.spi.work.WorkContextProvider;
import jakarta.resource.spi.work.WorkException;
import jakarta.resource.spi.work.WorkManager;
import java.lang.System.Logger.Level;
import java.util.List;
import java.util.concurrent.Executor;

/**
 * Runs the client's long-lived tasks as work of the server's {@link WorkManager}. They end when the client closes.
 *
 * <p>Each is submitted synchronously from a thread of its own. Liberty runs scheduled work on its request threads whatever
 * the hints say, where an undo would queue behind the requests that wait for it, and would hold up every shutdown.
 */
record ServerThreads(WorkManager manager) implements Executor {

    @Override
    public void execute(Runnable task) {
        Thread thread = new Thread(null, () -> submit(new LongRunning(task)), "afterimage", 0, false);
        thread.setContextClassLoader(ServerThreads.class.getClassLoader());
        thread.setDaemon(true);
        thread.start();
    }

    private void submit(LongRunning work) {
        try {
            manager.doWork(work);
        } catch (WorkException e) {
            if (work.started) {
                Adapter.LOG.log(Level.ERROR, "A task of Afterimage failed.", e);
            } else {
                // A server that is stopping takes no more work, but the client still finishes its undos.
                work.run();
            }
        }
    }

    private static final class LongRunning implements Work, WorkContextProvider {
        private static final long serialVersionUID = 1L;

        private final transient Runnable task;
        private volatile boolean started;

        LongRunning(Runnable task) {
            this.task = task;
        }

        @Override
        public void run() {
            started = true;
            Thread thread = Thread.currentThread();
            ClassLoader before = thread.getContextClassLoader();
            thread.setContextClassLoader(ServerThreads.class.getClassLoader());
            try {
                task.run();
            } finally {
                thread.setContextClassLoader(before);
            }
        }

        @Override
        public void release() {}

        @Override
        public List<WorkContext> getWorkContexts() {
            HintsContext hints = new HintsContext();
            hints.setHint(HintsContext.NAME_HINT, "afterimage");
            hints.setHint(HintsContext.LONGRUNNING_HINT, true);
            return List.of(hints);
        }
    }
}
