package io.afterimage.client.internal.link;

import java.util.concurrent.TimeUnit;

/** The coordinator's time as last heard, carried forward on the monotonic clock. Thread-safe. */
final class CoordinatorClock {
    private volatile long offsetMillis;

    /** Zero means that a message did not tell the time. */
    void set(long millis) {
        if (millis != 0) {
            offsetMillis = millis - monotonicMillis();
        }
    }

    long millis() {
        return monotonicMillis() + offsetMillis;
    }

    private static long monotonicMillis() {
        return TimeUnit.NANOSECONDS.toMillis(System.nanoTime());
    }
}
