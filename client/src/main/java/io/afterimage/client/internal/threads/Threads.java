package io.afterimage.client.internal.threads;

import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.HashSet;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * A pool over the host's executor, which is given long-lived tasks only. It has no bound of its own, as all but two of its
 * tasks come through a {@link Lane}. Thread-safe.
 */
public final class Threads implements Executor {
    private static final Logger LOG = System.getLogger(Threads.class.getName());
    private static final Duration IDLE_LIFE = Duration.ofSeconds(30);

    private final Executor host;
    private final Queue<Runnable> tasks = new ArrayDeque<>();
    private final Set<Thread> running = new HashSet<>();
    private int started;
    private int idle;
    private boolean closed;

    public Threads(Executor host) {
        this.host = host;
    }

    @Override
    public void execute(Runnable task) {
        synchronized (this) {
            if (closed) {
                throw new RejectedExecutionException("Afterimage is closed.");
            }
            if (idle > tasks.size()) {
                tasks.add(task);
                notify();
                return;
            }
            started++;
        }
        try {
            host.execute(() -> work(task));
        } catch (RuntimeException e) {
            retire();
            throw e;
        }
    }

    /** Waits for the tasks that are running, then interrupts them and waits as long again. */
    public synchronized void close(Duration patience) {
        closed = true;
        notifyAll();
        if (Deadline.after(patience).await(this, () -> started == 0)) {
            return;
        }
        running.forEach(Thread::interrupt);
        if (!Deadline.after(patience).await(this, () -> started == 0)) {
            LOG.log(
                    Level.WARNING,
                    "Afterimage has stopped, but " + started + " of its threads still wait for a database.");
        }
    }

    private void work(Runnable first) {
        synchronized (this) {
            running.add(Thread.currentThread());
        }
        try {
            for (Runnable task = first; task != null; task = next()) {
                task.run();
            }
        } finally {
            retire();
        }
    }

    private synchronized @Nullable Runnable next() {
        idle++;
        Deadline.after(IDLE_LIFE).await(this, () -> closed || !tasks.isEmpty());
        idle--;
        return tasks.poll();
    }

    private synchronized void retire() {
        running.remove(Thread.currentThread());
        started--;
        if (closed) {
            notifyAll();
        }
    }
}
