package io.afterimage.coordinator.internal.core;

import static java.util.Objects.requireNonNull;

import io.afterimage.coordinator.internal.ledger.Stored.Decided;
import io.afterimage.coordinator.internal.ledger.Transaction;
import io.afterimage.coordinator.internal.operations.Figures;
import io.afterimage.coordinator.internal.operations.Histogram;
import io.afterimage.coordinator.internal.operations.Summary;
import io.afterimage.protocol.internal.RefusalCode;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** What has happened since the process started, through all of its terms. Thread-safe. */
public final class Meters {
    private final Map<String, Long> lockRefusals = new TreeMap<>(Map.of("timeout", 0L, "deadlock", 0L, "gave_way", 0L));
    private final Times durations = new Times();
    private final Times lockWaits = new Times();
    private final Times syncs = new Times();
    private long committed;
    private long rolledBack;
    private long timedOut;
    private long retries;

    /** How things stand at a leader. */
    record Gauges(
            long open,
            long blocked,
            long failing,
            long locks,
            long waiters,
            long clients,
            long undoBacklog,
            @Nullable Summary oldest) {}

    public synchronized void synced(long micros) {
        syncs.add(micros);
    }

    public Figures withoutGauges() {
        return with(new Gauges(0, 0, 0, 0, 0, 0, 0, null));
    }

    synchronized Figures with(Gauges now) {
        return new Figures(
                committed,
                rolledBack,
                timedOut,
                retries,
                new TreeMap<>(lockRefusals),
                durations.read(),
                lockWaits.read(),
                syncs.read(),
                now.open(),
                now.blocked(),
                now.failing(),
                now.locks(),
                now.waiters(),
                now.clients(),
                now.undoBacklog(),
                now.oldest());
    }

    synchronized void ended(Transaction transaction, long now) {
        Decided decision = requireNonNull(transaction.decision());
        committed += decision.getCommit() ? 1 : 0;
        rolledBack += decision.getCommit() ? 0 : 1;
        timedOut += decision.getTimedOut() ? 1 : 0;
        durations.add(1000 * (now - transaction.beganAt()));
    }

    synchronized void retried() {
        retries++;
    }

    synchronized void waited(long millis) {
        lockWaits.add(1000 * millis);
    }

    synchronized void refused(RefusalCode code) {
        switch (code) {
            case REFUSAL_CODE_LOCK_TIMEOUT -> lockRefusals.merge("timeout", 1L, Long::sum);
            case REFUSAL_CODE_DEADLOCK -> lockRefusals.merge("deadlock", 1L, Long::sum);
            case REFUSAL_CODE_GAVE_WAY -> lockRefusals.merge("gave_way", 1L, Long::sum);
            default -> {}
        }
    }

    private static final class Times {
        private static final long[] BOUNDS =
                Histogram.BOUNDS_MICROS.stream().mapToLong(Long::longValue).toArray();

        private final long[] counts = new long[BOUNDS.length + 1];
        private long sum;

        void add(long micros) {
            int found = Arrays.binarySearch(BOUNDS, micros);
            counts[found >= 0 ? found : -found - 1]++;
            sum += micros;
        }

        Histogram read() {
            return new Histogram(Arrays.stream(counts).boxed().toList(), sum);
        }
    }
}
