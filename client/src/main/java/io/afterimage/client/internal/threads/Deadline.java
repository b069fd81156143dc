package io.afterimage.client.internal.threads;

import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** A moment on the monotonic clock. Its waits outlast an interrupt, and leave the thread interrupted. */
public record Deadline(long nanos) {
    /** Stands for any longer time, which would overflow. */
    private static final Duration LONGEST = Duration.ofDays(3650);

    public static Deadline after(Duration duration) {
        return new Deadline(System.nanoTime()).plus(duration);
    }

    public Deadline plus(Duration duration) {
        return new Deadline(nanos + (duration.compareTo(LONGEST) > 0 ? LONGEST : duration).toNanos());
    }

    public boolean hasPassed() {
        return nanosLeft() == 0;
    }

    public long nanosLeft() {
        return Math.max(0, nanos - System.nanoTime());
    }

    /** Rounded up, so that nobody gives up early. */
    public long millisLeft() {
        return (nanosLeft() + 999_999) / 1_000_000;
    }

    /** Waits on a monitor that the caller holds. Returns whether the condition came true. */
    public boolean await(Object monitor, BooleanSupplier condition) {
        boolean interrupted = false;
        while (!condition.getAsBoolean() && !hasPassed()) {
            try {
                TimeUnit.NANOSECONDS.timedWait(monitor, nanosLeft());
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
        return condition.getAsBoolean();
    }

    /** Returns null if the future fails or is late. An interrupt runs the given action, once. */
    public <T> @Nullable T await(Future<T> future, Runnable onInterrupt) {
        boolean interrupted = false;
        try {
            while (true) {
                try {
                    return future.get(nanosLeft(), TimeUnit.NANOSECONDS);
                } catch (InterruptedException e) {
                    if (!interrupted) {
                        interrupted = true;
                        onInterrupt.run();
                    }
                } catch (ExecutionException | TimeoutException e) {
                    return null;
                }
            }
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    public <T> @Nullable T await(Future<T> future) {
        return await(future, () -> {});
    }
}
