package io.afterimage.coordinator.internal.signals;

import io.afterimage.coordinator.internal.operations.Figures;
import io.afterimage.coordinator.internal.operations.Histogram;
import io.afterimage.coordinator.internal.operations.Node;
import io.afterimage.coordinator.internal.operations.Summary;
import java.math.BigDecimal;
import java.util.List;

/** The figures in Prometheus's text format. Anyone may read them, so they hold no name that a client chose. */
public final class Metrics {
    public static final String CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8";

    private final StringBuilder text = new StringBuilder();
    private String family = "";

    private Metrics() {}

    public static String of(Node node, Figures figures, long now) {
        Metrics metrics = new Metrics();
        metrics.state(node, figures, now);
        metrics.counters(figures);
        metrics.histogram("transaction_duration_seconds", "From begin to end.", figures.duration());
        metrics.histogram("lock_wait_seconds", "Waits for global locks.", figures.lockWait());
        metrics.histogram("journal_sync_seconds", "Making one record durable.", figures.journalSync());
        return metrics.text.toString();
    }

    private void state(Node node, Figures figures, long now) {
        gauge("leader", "1 if this node leads.", node.leads() ? 1 : 0);
        gauge(
                "ready",
                "1 if transactions can begin on this node.",
                node.notReadyBecause().isEmpty() ? 1 : 0);
        gauge(
                "unreachable_members",
                "Nodes that the leader has not heard from.",
                node.members().stream()
                        .filter(member -> member.role() == Node.Role.UNREACHABLE)
                        .count());
        gauge("open_transactions", "Transactions that have not ended.", figures.open());
        gauge("blocked_transactions", "Rollbacks that wait for an operator.", figures.blocked());
        gauge("failing_transactions", "Transactions whose phase two fails or finds no instance.", figures.failing());
        gauge("locks", "Global locks that are held.", figures.locks());
        gauge("lock_waiters", "Requests that wait for locks.", figures.waiters());
        gauge("clients", "Connected clients.", figures.clients());
        gauge("undo_backlog", "Committed branches whose undo rows are not yet deleted.", figures.undoBacklog());
        Summary oldest = figures.oldest();
        begin("oldest_transaction_age_seconds", "gauge", "The age of the oldest open transaction.");
        sample("", seconds(oldest == null ? 0 : Math.max(0, now - oldest.beganAt()) * 1000));
        Runtime runtime = Runtime.getRuntime();
        gauge("heap_used_bytes", "Heap in use, garbage included.", runtime.totalMemory() - runtime.freeMemory());
        gauge("heap_max_bytes", "The heap's limit.", runtime.maxMemory());
    }

    private void counters(Figures figures) {
        begin("transactions_total", "counter", "Transactions that have ended.");
        sample("{outcome=\"committed\"}", figures.committed());
        sample("{outcome=\"rolled_back\"}", figures.rolledBack());
        begin("timeouts_total", "counter", "Transactions that were rolled back by their timeout.");
        sample("", figures.timedOut());
        begin("retries_total", "counter", "Orders of phase two that were sent again.");
        sample("", figures.retries());
        begin("lock_refusals_total", "counter", "Requests that waited for locks in vain.");
        for (String cause : List.of("timeout", "deadlock", "gave_way")) {
            sample("{cause=\"" + cause + "\"}", figures.lockRefusals().getOrDefault(cause, 0L));
        }
    }

    private void histogram(String name, String help, Histogram histogram) {
        begin(name, "histogram", help);
        long count = 0;
        for (int i = 0; i < histogram.counts().size(); i++) {
            count += histogram.counts().get(i);
            String bound = i < Histogram.BOUNDS_MICROS.size() ? seconds(Histogram.BOUNDS_MICROS.get(i)) : "+Inf";
            sample("_bucket{le=\"" + bound + "\"}", count);
        }
        sample("_sum", seconds(histogram.sumMicros()));
        sample("_count", count);
    }

    private void gauge(String name, String help, long value) {
        begin(name, "gauge", help);
        sample("", value);
    }

    private void begin(String name, String type, String help) {
        family = "afterimage_coordinator_" + name;
        text.append("# HELP " + family + " " + help + "\n# TYPE " + family + " " + type + "\n");
    }

    private void sample(String suffix, Object value) {
        text.append(family + suffix + " " + value + "\n");
    }

    private static String seconds(long micros) {
        return BigDecimal.valueOf(micros, 6).stripTrailingZeros().toPlainString();
    }
}
