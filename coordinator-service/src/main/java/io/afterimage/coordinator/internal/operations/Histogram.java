package io.afterimage.coordinator.internal.operations;

import java.util.List;

/**
 * How long things took.
 *
 * @param counts not cumulative: one for each of {@link #BOUNDS_MICROS}, then one for all that took longer
 */
public record Histogram(List<Long> counts, long sumMicros) {
    /** Upper bounds, inclusive. */
    public static final List<Long> BOUNDS_MICROS = List.of(
            100L,
            250L,
            500L,
            1_000L,
            2_500L,
            5_000L,
            10_000L,
            25_000L,
            50_000L,
            100_000L,
            250_000L,
            500_000L,
            1_000_000L,
            2_500_000L,
            5_000_000L,
            10_000_000L,
            30_000_000L,
            60_000_000L,
            300_000_000L);
}
