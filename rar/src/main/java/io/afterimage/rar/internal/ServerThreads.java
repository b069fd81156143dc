package io.afterimage.rar.internal;

import jakarta.resource.spi.work.HintsContext;
import jakarta.resource.spi.work.Work;
import jakarta.resource.spi.work.WorkContext;
import jakarta.resource.spi.work.WorkContextProvider;
import jakarta.resource.spi.work.WorkException;
import jakarta.resource.spi.work.WorkManager;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;

/** Runs the client's long-lived tasks on threads of the server. They end when the client closes. */
record ServerThreads(WorkManager manager) implements Executor {

    @Override
    public void execute(Runnable task) {
        try {
            manager.scheduleWork(new LongRunning(task));
        } catch (WorkException e) {
            throw new RejectedExecutionException("The server's WorkManager gave Afterimage no thread.", e);
        }
    }

    private static final class LongRunning implements Work, WorkContextProvider {
        private static final long serialVersionUID = 1L;

        private final transient Runnable task;

        LongRunning(Runnable task) {
            this.task = task;
        }

        @Override
        public void run() {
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
