package io.afterimage.systemtests.recorder;

import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;

/** Runs work on threads that are in no global transaction. */
final class Threads {
    private Threads() {}

    static <T> T onAnother(Callable<T> work) throws Exception {
        return outcome(start(work));
    }

    static <T> Future<T> start(Callable<T> work) {
        FutureTask<T> task = new FutureTask<>(work);
        Thread thread = new Thread(task);
        thread.setDaemon(true);
        thread.start();
        return task;
    }

    /** Returns or throws what the work did. */
    static <T> T outcome(Future<T> future) throws Exception {
        try {
            return future.get(3, TimeUnit.MINUTES);
        } catch (ExecutionException e) {
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw (Exception) e.getCause();
        }
    }
}
