package io.afterimage.benchmarks;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;

/** A closed loop: each thread begins its next piece of work when the last has ended. */
final class Load {

    @FunctionalInterface
    interface Work {
        void run() throws Exception;
    }

    /** The latencies of what succeeded, in nanoseconds and in order. A failure is counted, and not tried again. */
    record Tally(List<Long> latencies, long failed) {
        double percentileMillis(int percent) {
            return latencies.isEmpty() ? Double.NaN : latencies.get((latencies.size() - 1) * percent / 100) / 1e6;
        }
    }

    private Load() {}

    /** Among many busy threads the JIT compiler gets little of two cores, so the middle part runs with few. */
    static void warmUp(Duration duration, Work work) throws Exception {
        run(Bank.THREADS, duration.dividedBy(4), Integer.MAX_VALUE, work);
        run(2, duration.dividedBy(2), Integer.MAX_VALUE, work);
        run(Bank.THREADS, duration.dividedBy(4), Integer.MAX_VALUE, work);
    }

    static Tally run(int threads, Duration duration, int mostEach, Work work) throws Exception {
        long end = System.nanoTime() + duration.toNanos();
        AtomicLong failed = new AtomicLong();
        Callable<List<Long>> loop = () -> {
            List<Long> latencies = new ArrayList<>();
            for (int i = 0; i < mostEach && System.nanoTime() - end < 0; i++) {
                long start = System.nanoTime();
                try {
                    work.run();
                    latencies.add(System.nanoTime() - start);
                } catch (Exception e) {
                    if (failed.incrementAndGet() == 1) {
                        System.err.println("  first failure: " + e);
                    }
                }
            }
            return latencies;
        };
        ExecutorService pool = Executors.newFixedThreadPool(threads);
        try {
            List<Long> all = new ArrayList<>();
            for (Future<List<Long>> some : pool.invokeAll(Collections.nCopies(threads, loop))) {
                all.addAll(some.get());
            }
            Collections.sort(all);
            return new Tally(all, failed.get());
        } finally {
            pool.shutdown();
        }
    }
}
