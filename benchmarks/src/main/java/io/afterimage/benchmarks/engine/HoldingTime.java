package io.afterimage.benchmarks.engine;

import java.util.concurrent.atomic.LongAdder;

/** Adds up how long connections are kept from other users. Thread-safe. */
public final class HoldingTime {
    private final LongAdder nanos = new LongAdder();

    public void add(long moreNanos) {
        nanos.add(moreNanos);
    }

    public long takeNanos() {
        return nanos.sumThenReset();
    }
}
