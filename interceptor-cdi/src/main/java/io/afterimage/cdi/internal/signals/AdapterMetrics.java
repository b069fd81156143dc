package io.afterimage.cdi.internal.signals;

import io.afterimage.internal.Registry;
import io.afterimage.internal.RuntimeListener;
import io.afterimage.internal.Transaction;
import jakarta.enterprise.inject.spi.Bean;
import jakarta.enterprise.inject.spi.BeanManager;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import org.eclipse.microprofile.metrics.Counter;
import org.eclipse.microprofile.metrics.Metadata;
import org.eclipse.microprofile.metrics.MetricRegistry;
import org.eclipse.microprofile.metrics.Tag;
import org.eclipse.microprofile.metrics.Timer;
import org.jspecify.annotations.Nullable;

/** The adapter's metrics. They are the server's, not an application's, and every series exists from the start. Thread-safe. */
final class AdapterMetrics implements RuntimeListener {
    private static final List<String> KINDS = List.of("at", "tcc", "saga", "xa");
    private static final List<String> OUTCOMES =
            List.of("committed", "rolled_back", "rolling_back", "blocked", "unknown");
    private static final List<String> LOCK_OUTCOMES = List.of("granted", "timeout", "deadlock", "gave_way", "busy");

    private static @Nullable AdapterMetrics published;

    private final MetricRegistry registry;
    private final Map<String, Counter> transactions;
    private final Timer duration;
    private final Map<String, Counter> branches;
    private final Map<String, Timer> lockWaits;
    private final Map<String, Timer> phaseTwo;
    private final Map<String, Counter> retries;
    private final Counter blocked;

    private AdapterMetrics(MetricRegistry registry) {
        this.registry = registry;
        transactions = each(
                registry::counter,
                "outcome",
                OUTCOMES,
                metric("transactions", "Global transactions begun and ended here."));
        duration = registry.timer(
                metric("transaction.duration", "From the begin of a global transaction to its outcome."));
        branches = each(registry::counter, "kind", KINDS, metric("branches", "Branches registered."));
        lockWaits = each(
                registry::timer, "outcome", LOCK_OUTCOMES, metric("lock.wait", "Requests that met a global lock."));
        phaseTwo = each(registry::timer, "kind", KINDS, metric("phase.two", "Attempts to undo or confirm a branch."));
        retries = each(
                registry::counter,
                "kind",
                KINDS,
                metric("retries", "Attempts at phase two that failed and are retried."));
        blocked = registry.counter(metric("blocked", "Attempts at an undo that were blocked."));
        registry.gauge(
                metric("undo.backlog", "Branches waiting here for phase two or clean-up."),
                () -> AdapterCondition.now().backlog());
        registry.gauge(
                metric("connected", "1 while the coordinator is connected."),
                () -> AdapterCondition.now().connected() ? 1 : 0);
    }

    @SuppressWarnings("deprecation") // The only qualifier that both Metrics 5.0 and 5.1 give it.
    static boolean isVendorRegistry(Bean<?> bean) {
        return bean.getQualifiers().stream()
                .anyMatch(qualifier -> qualifier instanceof org.eclipse.microprofile.metrics.annotation.RegistryType of
                        && of.type().getName().equals(MetricRegistry.VENDOR_SCOPE));
    }

    /** The first application that starts brings the registry. They stay when it stops. */
    static synchronized void publish(BeanManager beans, Bean<?> bean) {
        MetricRegistry registry =
                (MetricRegistry) beans.getReference(bean, MetricRegistry.class, beans.createCreationalContext(bean));
        AdapterMetrics before = published;
        if (before != null && before.registry.equals(registry)) {
            return;
        }
        AdapterMetrics metrics = CompletableFuture.supplyAsync(
                        () -> new AdapterMetrics(registry), AdapterMetrics::outsideAnyApplication)
                .join();
        if (before != null) {
            Registry.removeListener(before);
        }
        Registry.addListener(metrics);
        published = metrics;
    }

    /** The server removes, with an application, whatever was registered on its threads. */
    private static void outsideAnyApplication(Runnable task) {
        Thread thread = new Thread(null, task, "afterimage-metrics", 0, false);
        thread.setContextClassLoader(AdapterMetrics.class.getClassLoader());
        thread.start();
    }

    private static Metadata metric(String name, String description) {
        return Metadata.builder()
                .withName("afterimage.adapter." + name)
                .withDescription(description)
                .build();
    }

    private static <M> Map<String, M> each(
            BiFunction<Metadata, Tag, M> register, String tag, List<String> values, Metadata metric) {
        return values.stream()
                .collect(Collectors.toMap(value -> value, value -> register.apply(metric, new Tag(tag, value))));
    }

    private static <M> M series(Map<String, M> all, String value) {
        return Objects.requireNonNull(all.get(value), value);
    }

    @Override
    public void begun(Transaction transaction) {
        long start = System.nanoTime();
        transaction.onCompletion(status -> {
            duration.update(Duration.ofNanos(System.nanoTime() - start));
            series(transactions, status.name().toLowerCase(Locale.ROOT)).inc();
        });
    }

    @Override
    public void branchRegistered(String xid, String resource, String kind, long nanos) {
        series(branches, kind).inc();
    }

    @Override
    public void lockWaited(@Nullable String xid, String resource, String outcome, long nanos) {
        series(lockWaits, outcome).update(Duration.ofNanos(nanos));
    }

    @Override
    public void branchFinished(String xid, String resource, String kind, boolean commit, String outcome, long nanos) {
        series(phaseTwo, kind).update(Duration.ofNanos(nanos));
        if (outcome.equals("failed")) {
            series(retries, kind).inc();
        } else if (outcome.equals("blocked")) {
            blocked.inc();
        }
    }
}
