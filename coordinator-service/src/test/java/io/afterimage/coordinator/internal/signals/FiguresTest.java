package io.afterimage.coordinator.internal.signals;

import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.coordinator.internal.operations.Figures;
import io.afterimage.coordinator.internal.operations.Histogram;
import io.afterimage.coordinator.internal.operations.Node;
import io.afterimage.coordinator.internal.operations.Status;
import io.afterimage.coordinator.internal.operations.Summary;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The figures as metrics and as rates. */
class FiguresTest {
    private static final Node NODE = new Node("id", Node.JournalKind.FILE, true, "", "", List.of());

    @Test
    void metricsAreInSecondsWithCumulativeBucketsAndNoNames() {
        assertThat(Metrics.of(NODE, figures(98, 2), 3500).lines())
                .contains(
                        "afterimage_coordinator_transactions_total{outcome=\"committed\"} 98",
                        "afterimage_coordinator_transactions_total{outcome=\"rolled_back\"} 2",
                        "afterimage_coordinator_lock_refusals_total{cause=\"deadlock\"} 4",
                        "afterimage_coordinator_lock_refusals_total{cause=\"timeout\"} 0",
                        "afterimage_coordinator_oldest_transaction_age_seconds 2.5",
                        "afterimage_coordinator_transaction_duration_seconds_bucket{le=\"0.005\"} 0",
                        "afterimage_coordinator_transaction_duration_seconds_bucket{le=\"0.01\"} 98",
                        "afterimage_coordinator_transaction_duration_seconds_bucket{le=\"300\"} 98",
                        "afterimage_coordinator_transaction_duration_seconds_bucket{le=\"+Inf\"} 100",
                        "afterimage_coordinator_transaction_duration_seconds_sum 1.5",
                        "afterimage_coordinator_transaction_duration_seconds_count 100")
                .noneMatch(line -> line.contains("payroll"));
    }

    @Test
    void theSampleAlertsUseOnlyMetricsThatExist() throws IOException {
        List<String> used = Pattern.compile("afterimage_coordinator_\\w+")
                .matcher(Files.readString(Path.of("../docs/alerts.yml")))
                .results()
                .map(match -> match.group())
                .toList();
        assertThat(Metrics.of(NODE, figures(0, 0), 0).lines().map(line -> line.replaceFirst("[ {].*", "")))
                .containsAll(used);
    }

    @Test
    void ratesComeFromTheDifferenceOfTwoSamples() {
        History history = new History();
        history.add(0, figures(1000, 0));
        history.add(5000, figures(1000, 0));
        history.add(10_000, figures(1090, 10));

        assertThat(history.intervals())
                .containsExactly(
                        new History.Rates(Instant.ofEpochSecond(5), 0, 0, null, null),
                        new History.Rates(
                                Instant.ofEpochSecond(10), 18, 2, (5000 + 5000 * 50.0 / 90) / 1000, 300_000.0));
        assertThat(history.lastMinute(20_000, figures(1200, 10)).committedPerSecond())
                .isEqualTo(10);
    }

    @Test
    void historyKeepsTenMinutes() {
        History history = new History();
        IntStream.rangeClosed(0, 500).forEach(i -> history.add(i * 5000L, figures(i, 0)));
        assertThat(history.intervals())
                .hasSize(120)
                .last()
                .extracting(History.Rates::at)
                .isEqualTo(Instant.ofEpochSecond(2500));
    }

    /** Commits took 5 to 10 ms, and rollbacks longer than any bound. */
    private static Figures figures(long committed, long rolledBack) {
        List<Long> counts = new ArrayList<>(Collections.nCopies(Histogram.BOUNDS_MICROS.size(), 0L));
        counts.set(Histogram.BOUNDS_MICROS.indexOf(10_000L), committed);
        counts.add(rolledBack);
        Histogram times = new Histogram(counts, 1_500_000);
        Summary oldest = new Summary("X", "payroll", Status.ACTIVE, 1000, 0, 0, List.of("payroll"), false);
        return new Figures(
                committed, rolledBack, 0, 0, Map.of("deadlock", 4L), times, times, times, 1, 0, 0, 0, 0, 0, 0, oldest);
    }
}
