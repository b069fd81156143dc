package io.afterimage.coordinator.internal.util;

import static java.util.Objects.requireNonNull;

import java.util.Comparator;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Actions that are due at a time on a clock that the caller moves. Not thread-safe. */
public final class Timers {
    private final TreeSet<Timer> pending = new TreeSet<>(
            Comparator.<Timer>comparingLong(timer -> timer.due).thenComparingLong(timer -> timer.sequence));
    private long now;
    private long sequence;

    public Timers(long now) {
        this.now = now;
    }

    public long now() {
        return now;
    }

    public Timer after(long millis, Runnable action) {
        Timer timer = new Timer(now + millis, sequence++, action);
        pending.add(timer);
        return timer;
    }

    /** Moves the clock, never backwards, and runs what has become due, earliest first. */
    public void advance(long time) {
        now = Math.max(now, time);
        while (nextDue() <= now) {
            requireNonNull(pending.pollFirst()).action.run();
        }
    }

    public long nextDue() {
        return pending.isEmpty() ? Long.MAX_VALUE : pending.first().due;
    }

    public void cancel(@Nullable Timer timer) {
        if (timer != null) {
            pending.remove(timer);
        }
    }

    public static final class Timer {
        private final long due;
        private final long sequence;
        private final Runnable action;

        private Timer(long due, long sequence, Runnable action) {
            this.due = due;
            this.sequence = sequence;
            this.action = action;
        }
    }
}
