package io.afterimage.coordinator.internal.operations;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Counters, which run from the start of the process through all of its terms, and then gauges.
 *
 * @param rolledBack includes those that timed out
 * @param retries orders of phase two that were sent again
 * @param lockRefusals by cause, in lower case: {@code timeout}, {@code deadlock}, {@code gave_way}
 * @param duration from a transaction's begin to its end
 * @param lockWait of the requests that had to wait
 * @param open includes those in phase two
 * @param blocked transactions with a blocked branch
 * @param failing transactions with a branch whose phase two has failed or finds no instance
 * @param undoBacklog committed branches whose undo rows still stand
 */
public record Figures(
        long committed,
        long rolledBack,
        long timedOut,
        long retries,
        Map<String, Long> lockRefusals,
        Histogram duration,
        Histogram lockWait,
        Histogram journalSync,
        long open,
        long blocked,
        long failing,
        long locks,
        long waiters,
        long clients,
        long undoBacklog,
        @Nullable Summary oldest) {}
