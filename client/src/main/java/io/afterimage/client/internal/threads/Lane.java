package io.afterimage.client.internal.threads;

import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Executor;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/** Runs tasks in order of arrival, a few at a time, so that one slow database cannot take every thread. Thread-safe. */
public final class Lane {
    private static final Logger LOG = System.getLogger(Lane.class.getName());
    static final int MOST_WAITING = 100_000;

    private final Executor threads;
    private final IntSupplier width;
    private final Queue<Runnable> waiting = new ArrayDeque<>();
    private int busy;
    private boolean closed;

    public Lane(Executor threads, int width) {
        this(threads, () -> width);
    }

    public Lane(Executor threads, IntSupplier width) {
        this.threads = threads;
        this.width = width;
    }

    /** Returns false if the task will not run. */
    public boolean offer(Runnable task) {
        synchronized (this) {
            if (closed || waiting.size() >= MOST_WAITING) {
                return false;
            }
            if (busy >= width.getAsInt()) {
                return waiting.add(task);
            }
            busy++;
        }
        try {
            threads.execute(() -> drain(task));
            return true;
        } catch (RuntimeException | OutOfMemoryError e) {
            LOG.log(Level.WARNING, "Afterimage was refused a thread, and will try again.", e);
            release();
            return false;
        }
    }

    /** Lets the tasks that it has run until the deadline, and drops those that have not started by then. */
    public synchronized void close(Deadline deadline) {
        deadline.await(this, () -> busy == 0);
        closed = true;
        waiting.clear();
    }

    private void drain(Runnable first) {
        for (Runnable task = first; task != null; task = next()) {
            try {
                task.run();
            } catch (RuntimeException | Error e) {
                LOG.log(Level.ERROR, "A background task of Afterimage failed.", e);
            }
        }
    }

    private synchronized @Nullable Runnable next() {
        Runnable task = waiting.poll();
        if (task == null) {
            release();
        }
        return task;
    }

    private synchronized void release() {
        busy--;
        notifyAll();
    }
}
