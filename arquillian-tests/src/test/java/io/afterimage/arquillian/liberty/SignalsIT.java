package io.afterimage.arquillian.liberty;

import static io.afterimage.arquillian.app.Checks.await;
import static io.afterimage.arquillian.app.Checks.failsWith;
import static io.afterimage.arquillian.app.Checks.failsWithState;
import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.GlobalTransaction;
import io.afterimage.Propagation;
import io.afterimage.RollbackBlockedException;
import io.afterimage.TransactionOptions;
import io.afterimage.arquillian.app.Db;
import io.afterimage.arquillian.app.InContainer;
import io.afterimage.arquillian.app.Kind;
import io.afterimage.arquillian.app.Outside;
import io.afterimage.arquillian.app.Refusal;
import io.afterimage.arquillian.app.Rival;
import io.afterimage.arquillian.app.Row;
import io.afterimage.arquillian.app.Step;
import io.afterimage.arquillian.rest.Participant;
import io.afterimage.arquillian.signals.KeptSpans;
import io.afterimage.arquillian.site.Archives;
import io.opentelemetry.api.common.AttributeKey;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.StatusCode;
import io.opentelemetry.api.trace.Tracer;
import io.opentelemetry.context.Scope;
import io.opentelemetry.sdk.autoconfigure.spi.traces.ConfigurableSpanExporterProvider;
import io.opentelemetry.sdk.trace.data.SpanData;
import jakarta.enterprise.concurrent.ManagedExecutorService;
import jakarta.inject.Inject;
import jakarta.ws.rs.client.Client;
import jakarta.ws.rs.client.ClientBuilder;
import jakarta.ws.rs.client.Entity;
import jakarta.ws.rs.core.Response;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jboss.arquillian.container.test.api.Deployment;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The adapter's metrics, health check and spans. Other applications have come and gone before this one. */
public class SignalsIT extends InContainer {
    @Inject
    Tracer tracer;

    @Deployment
    public static WebArchive deployment() {
        return Archives.withSettings(
                Archives.application("signals", KeptSpans.class)
                        .addPackage(Participant.class.getPackage())
                        .addAsServiceProvider(ConfigurableSpanExporterProvider.class, KeptSpans.class),
                "otel.sdk.disabled=false",
                "otel.traces.exporter=kept",
                "otel.metrics.exporter=none",
                "otel.logs.exporter=none",
                "otel.bsp.schedule.delay=20");
    }

    private static String get(String path) {
        try (Client client = ClientBuilder.newClient();
                Response response = client.target(Outside.self(path))
                        .request()
                        .accept("text/plain", "*/*")
                        .get()) {
            return response.getStatus() + "\n" + response.readEntity(String.class);
        }
    }

    /** Each series as {@code name} or {@code name:label}, without the common prefix. */
    private static Map<String, Double> metrics() {
        return get("/metrics?scope=vendor")
                .lines()
                .filter(line -> line.startsWith("afterimage_adapter_") && !line.contains("quantile"))
                .collect(Collectors.toMap(
                        line -> line.replaceAll("afterimage_adapter_(\\w+).*", "$1")
                                + line.replaceAll(".*(?:outcome|kind)=\"(\\w+).*|.*", ":$1")
                                        .replaceAll(":+$", ""),
                        line -> Double.valueOf(line.substring(line.lastIndexOf(' ') + 1))));
    }

    private static Map<String, Double> growthDuring(Step step) throws Exception {
        Map<String, Double> before = metrics();
        step.run();
        Map<String, Double> growth = new HashMap<>(metrics());
        growth.replaceAll((series, value) -> value - before.get(series));
        return growth;
    }

    /** Runs a step under a span called "request", and returns the spans of that trace. */
    private List<SpanData> traceOf(Step step) throws Exception {
        Span request = tracer.spanBuilder("request").setNoParent().startSpan();
        try (Scope unused = request.makeCurrent()) {
            step.run();
        } finally {
            request.end();
        }
        await(
                true,
                () -> KeptSpans.ALL.stream()
                        .anyMatch(span -> span.getSpanContext().equals(request.getSpanContext())));
        return spansOf(request.getSpanContext().getTraceId());
    }

    private static List<SpanData> spansOf(String trace) {
        return KeptSpans.ALL.stream()
                .filter(span -> span.getTraceId().equals(trace))
                .toList();
    }

    /** Our spans, each as its parent's name, its own, and what its attributes say. */
    private static List<String> outline(List<SpanData> trace) {
        Map<String, String> names = trace.stream().collect(Collectors.toMap(SpanData::getSpanId, SpanData::getName));
        return trace.stream()
                .filter(span -> span.getName().startsWith("afterimage."))
                .map(span -> Stream.of(
                                names.get(span.getParentSpanId()) + " > " + span.getName(),
                                attribute(span, "resource"),
                                attribute(span, "outcome"),
                                span.getStatus().getStatusCode() == StatusCode.ERROR ? "(error)" : null)
                        .filter(Objects::nonNull)
                        .collect(Collectors.joining(" "))
                        .replace("afterimage.", ""))
                .toList();
    }

    private static String attribute(SpanData span, String name) {
        return span.getAttributes().get(AttributeKey.stringKey("afterimage." + name));
    }

    @Test
    void outcomesAndBranchesAreCountedAndTimed() throws Exception {
        Row row = Db.STOCK.row();

        Map<String, Double> growth = growthDuring(() -> {
            ejb.required(() -> {
                row.add(-10);
                Thread.sleep(100);
            });
            failsWith(Refusal.class, () -> bean.required(() -> Refusal.after(row)));
        });

        assertThat(growth)
                .containsEntry("transactions_total:committed", 1.0)
                .containsEntry("transactions_total:rolled_back", 1.0)
                .containsEntry("transactions_total:unknown", 0.0)
                .containsEntry("transaction_duration_seconds_count", 2.0)
                .containsEntry("branches_total:at", 2.0);
        assertThat(growth.get("transaction_duration_seconds_sum")).isGreaterThanOrEqualTo(0.1);
        assertThat(growth.get("phase_two_seconds_count:at")).isPositive();
        await(0.0, () -> metrics().get("undo_backlog"));
    }

    @Test
    void aBlockedUndoIsCountedAndTraced() throws Exception {
        Row row = Db.ACCOUNT.row();
        Step blocks = () -> failsWith(
                RollbackBlockedException.class,
                () -> bean.required(() -> {
                    row.add(-10);
                    row.overwriteOutside(7);
                    Refusal.after();
                }));

        Map<String, Double> growth = growthDuring(() -> assertThat(outline(traceOf(blocks)))
                .contains("request > transaction blocked (error)", "transaction > undo account blocked (error)"));

        assertThat(growth).containsEntry("transactions_total:blocked", 1.0);
        assertThat(growth.get("blocked_total")).isPositive();
    }

    @Test
    void anUndoThatFailsCountsAsARetry() throws Exception {
        Row row = Db.WRAPPED.row();
        Db.WRAPPED.outside(
                "CREATE FUNCTION not_now() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END'");
        double before = metrics().get("retries_total:at");
        ManagedExecutorService executor = Db.lookUp("java:comp/DefaultManagedExecutorService");
        Future<?> repair = executor.submit(() -> {
            try {
                await(true, () -> metrics().get("retries_total:at") > before);
            } finally {
                Db.WRAPPED.outside("DROP FUNCTION not_now CASCADE");
            }
            return null;
        });

        failsWith(
                Refusal.class,
                () -> bean.required(() -> {
                    row.add(-10);
                    Db.WRAPPED.outside(
                            "CREATE TRIGGER not_now BEFORE DELETE ON afterimage_undo_log EXECUTE FUNCTION not_now()");
                    Refusal.after();
                }));

        repair.get(90, TimeUnit.SECONDS);
        assertThat(row.stored()).isEqualTo(100);
    }

    @Test
    void aLockWaitIsTimedAndTraced() throws Exception {
        Row row = Db.ACCOUNT.row();
        try (Rival unused = new Rival(row)) {
            TransactionOptions impatient = TransactionOptions.defaults().withLockTimeout(Duration.ofSeconds(2));
            Step waits = () -> failsWithState(
                    "40001",
                    () -> manager.call(Propagation.REQUIRED, impatient, () -> {
                        ejb.plain(() -> row.add(-10));
                        return null;
                    }));

            Map<String, Double> growth = growthDuring(() ->
                    assertThat(outline(traceOf(waits))).contains("transaction > lock_wait account timeout (error)"));

            assertThat(growth).containsEntry("lock_wait_seconds_count:timeout", 1.0);
            assertThat(growth.get("lock_wait_seconds_sum:timeout")).isPositive();
        }
    }

    @ParameterizedTest
    @EnumSource
    void aTransactionItsBranchesAndItsUndoAreInTheCallersTrace(Kind kind) throws Exception {
        Row stock = Db.STOCK.row();
        Row account = Db.ACCOUNT.row();
        List<String> xids = new ArrayList<>();

        List<SpanData> committed = traceOf(() -> kind.bean().required(() -> {
            xids.add(xid());
            stock.add(-10);
            account.add(-10);
        }));
        List<SpanData> undone = traceOf(() -> failsWith(
                Refusal.class,
                () -> kind.bean().required(() -> {
                    jta.inNew(() -> stock.add(-10));
                    Refusal.after();
                })));

        assertThat(outline(committed))
                .filteredOn(span -> !span.contains("lock_wait"))
                .containsExactlyInAnyOrder(
                        "request > transaction committed",
                        "transaction > branch stock",
                        "transaction > branch account");
        assertThat(committed)
                .filteredOn(span -> !span.getName().equals("request"))
                .allMatch(span -> xids.get(0).equals(attribute(span, "xid")));
        assertThat(outline(undone))
                .contains(
                        "request > transaction rolled_back (error)",
                        "transaction > branch stock",
                        "transaction > undo stock done");
    }

    @Test
    void aParticipantsBranchIsUnderItsOwnRequest() throws Exception {
        Row row = Db.ACCOUNT.row();

        String trace = traceOf(() -> bean.required(() -> {
                    try (Client client = ClientBuilder.newClient()) {
                        client.target(Outside.self("/signals/api/take/" + row.id()))
                                .request()
                                .post(Entity.text(""))
                                .close();
                    }
                }))
                .get(0)
                .getTraceId();

        // The server's span may end after its caller has the answer.
        await(
                true,
                () -> outline(spansOf(trace)).stream()
                        .anyMatch(span -> span.matches("POST .*take.* > branch account")));
    }

    @Test
    void eachStayOfADetachedTransactionHasItsSpan() throws Exception {
        Row row = Db.STOCK.row();
        List<String> tickets = new ArrayList<>();

        List<SpanData> first = traceOf(() -> {
            manager.begin();
            tickets.add(manager.detach());
        });
        List<SpanData> second = traceOf(() -> {
            GlobalTransaction resumed = manager.resume(tickets.get(0));
            row.add(-10);
            resumed.commit();
        });

        assertThat(outline(first)).containsExactly("request > transaction detached");
        assertThat(outline(second)).contains("request > transaction committed", "transaction > branch stock");
    }

    @Test
    void theServerIsReadyWithItsCoordinator() throws Exception {
        await(true, () -> get("/health/ready").startsWith("200"));
        assertThat(get("/health/ready")).contains("\"afterimage\"", "connected");
        assertThat(metrics()).containsEntry("connected", 1.0);
    }
}
