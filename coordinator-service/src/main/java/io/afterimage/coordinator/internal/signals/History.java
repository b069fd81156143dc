package io.afterimage.coordinator.internal.signals;

import io.afterimage.coordinator.internal.operations.Figures;
import io.afterimage.coordinator.internal.operations.Histogram;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** The last ten minutes of the counters, so that the overview has a chart as soon as it opens. Thread-safe. */
public final class History {
    public static final Duration INTERVAL = Duration.ofSeconds(5);

    private static final int KEPT = 121;
    private static final int PER_MINUTE = 12;

    /** What ended in an interval up to {@code at}. The durations are estimates, and null if nothing ended. */
    public record Rates(
            Instant at,
            double committedPerSecond,
            double rolledBackPerSecond,
            @Nullable Double medianMillis,
            @Nullable Double p99Millis) {}

    private record Sample(long at, Figures figures) {}

    private final List<Sample> samples = new ArrayList<>();

    public synchronized void add(long at, Figures figures) {
        if (samples.size() == KEPT) {
            samples.remove(0);
        }
        samples.add(new Sample(at, figures));
    }

    /** Oldest first. */
    public synchronized List<Rates> intervals() {
        return IntStream.range(1, samples.size())
                .mapToObj(i -> between(samples.get(i - 1), samples.get(i)))
                .toList();
    }

    public synchronized Rates lastMinute(long now, Figures figures) {
        Sample present = new Sample(now, figures);
        return between(samples.isEmpty() ? present : samples.get(Math.max(0, samples.size() - PER_MINUTE)), present);
    }

    private static Rates between(Sample first, Sample last) {
        double seconds = Math.max(1, (last.at() - first.at()) / 1000.0);
        List<Long> before = first.figures().duration().counts();
        List<Long> after = last.figures().duration().counts();
        long[] counts = IntStream.range(0, after.size())
                .mapToLong(i -> after.get(i) - before.get(i))
                .toArray();
        return new Rates(
                Instant.ofEpochMilli(last.at()),
                Math.max(0, last.figures().committed() - first.figures().committed()) / seconds,
                Math.max(0, last.figures().rolledBack() - first.figures().rolledBack()) / seconds,
                quantileMillis(counts, 0.5),
                quantileMillis(counts, 0.99));
    }

    /** Interpolates within a bucket, as Prometheus does. */
    private static @Nullable Double quantileMillis(long[] counts, double quantile) {
        double rank = quantile * LongStream.of(counts).sum();
        if (rank <= 0) {
            return null;
        }
        long lower = 0;
        for (int i = 0; i < Histogram.BOUNDS_MICROS.size(); i++) {
            long upper = Histogram.BOUNDS_MICROS.get(i);
            if (rank <= counts[i]) {
                return (lower + (upper - lower) * rank / counts[i]) / 1000;
            }
            rank -= (double) counts[i];
            lower = upper;
        }
        return lower / 1000.0;
    }
}
