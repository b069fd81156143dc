package io.afterimage.arquillian.liberty;

import static io.afterimage.arquillian.app.Checks.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.arquillian.app.Jta;
import io.afterimage.arquillian.app.Step;
import io.afterimage.arquillian.site.Archives;
import io.afterimage.arquillian.site.Liberty;
import io.afterimage.arquillian.site.Site;
import io.afterimage.testsupport.Checkout;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import org.jboss.arquillian.container.test.api.Deployment;
import org.jboss.arquillian.junit5.ArquillianExtension;
import org.jboss.shrinkwrap.api.ShrinkWrap;
import org.jboss.shrinkwrap.api.exporter.ZipExporter;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.extension.ExtendWith;

/** Starts, stops and crashes, seen from outside the server. */
@ExtendWith(ArquillianExtension.class)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
public class LifeCycleIT {
    private static final Path OVERRIDES = Liberty.SERVER.resolve("configDropins/overrides/test.xml");

    private final Site site = Site.get();
    private final HttpClient http = HttpClient.newHttpClient();
    private final long id = ThreadLocalRandom.current().nextLong(Long.MAX_VALUE);

    @Deployment(testable = false)
    public static WebArchive deployment() {
        return Archives.withSettings(Archives.application("probe", Probe.class), "afterimage.lock.timeout=9s");
    }

    @BeforeEach
    void addRows() throws SQLException {
        for (String database : List.of("stock", "account", "secured", "wrapped", "ledger", "guarded")) {
            site.sql(database, "INSERT INTO item VALUES (" + id + ", 100)");
        }
    }

    private String stored(String database) throws SQLException {
        return site.sql(database, "SELECT amount FROM item WHERE id = " + id);
    }

    private String call(String action) throws InterruptedException {
        return get("/probe/" + action + "?id=" + id);
    }

    private String get(String path) throws InterruptedException {
        URI uri = URI.create("http://127.0.0.1:" + site.httpPort() + path);
        try {
            return http.send(HttpRequest.newBuilder(uri).build(), HttpResponse.BodyHandlers.ofString())
                    .body();
        } catch (IOException e) {
            return "no answer";
        }
    }

    private static void awaitLog(int from, String text) throws Exception {
        await(true, () -> Liberty.log().indexOf(text, from) >= 0);
    }

    @Test
    void afterACrashItStartsWithoutTheCoordinatorAndLaterFinishesWhatWasLeft() throws Exception {
        assertThat(call("global")).isEqualTo("done");
        ProcessHandle server = Liberty.process();
        assertThat(call("crash")).isEqualTo("no answer");
        await(false, server::isAlive);
        site.coordinator().kill();
        assertThat(List.of(stored("secured"), stored("wrapped"))).containsOnly("90");
        assertThat(List.of(stored("ledger"), stored("guarded"))).containsOnly("100");

        Path lenient = dropIn(Archives.withSettings(small("lenient"), "afterimage.health.require-coordinator = FALSE"));
        Liberty.container().start();
        try {
            await("done", () -> call("ping"));
            assertThat(call("local")).isEqualTo("done");
            assertThat(call("global"))
                    .contains(
                            "CoordinatorUnavailableException",
                            site.coordinator().address());
            assertThat(stored("stock")).isEqualTo("98");
            // One check for each application, and then the verdict on both.
            await(true, () -> get("/health/ready").matches("(?s).*unreachable.*unreachable.*"));
            assertThat(get("/health/ready")).containsOnlyOnce("UP").contains("DOWN");
            assertThat(get("/metrics?scope=vendor")).containsPattern("afterimage_adapter_connected\\S* 0");
        } finally {
            Files.delete(lenient);
            site.coordinator().restart();
        }

        // No request has touched these four databases since the start.
        await(List.of("100", "100"), () -> List.of(stored("secured"), stored("wrapped")));
        await(List.of("90", "90"), () -> List.of(stored("ledger"), stored("guarded")));
        await("done", () -> call("global"));
        awaitLog(0, "CWWKZ0009I");
        await(
                true,
                () -> get("/health/ready").contains("connected")
                        && !get("/health/ready").contains("DOWN"));
    }

    /** Last, as Liberty restarts every application with the adapter. */
    @Test
    @Order(Integer.MAX_VALUE)
    void aWrongValueStopsTheAdapterWhichLeavesNoThreadAndStartsOnceItIsCorrected() throws Exception {
        assertThat(call("undo")).contains("Refusal");
        assertThat(Liberty.diagnose("Thread.print"))
                .contains("io.afterimage.client", "com.ibm.ws.jca.internal.WorkProxy");

        int from = Liberty.log().length();
        // A new location restarts the adapter.
        Files.copy(Checkout.resolve("rar/target/afterimage.rar"), Liberty.SERVER.resolve("moved.rar"));
        Files.writeString(OVERRIDES, """
                <server>
                  <variable name="afterimage.transaction.timeout" value="soon"/>
                  <resourceAdapter id="afterimage" location="${server.config.dir}/moved.rar"/>
                </server>
                """);
        awaitLog(from, "afterimage.transaction.timeout is 'soon'");
        assertThat(Liberty.log().substring(from)).contains("300ms");
        // Liberty stalls if its configuration changes again while the application is starting.
        awaitLog(from, "CWWKZ0003I");
        await(false, () -> Liberty.diagnose("Thread.print").matches("(?s).*io\\.(afterimage|grpc).*"));
        assertThat(call("global")).isNotEqualTo("done");

        removeOverrides();
        await("done", () -> call("global"));
        assertThat(call("undo")).contains("Refusal");
        assertThat(stored("account")).isEqualTo("100");
    }

    @Test
    void aWrongFactoryIsReportedAsSoonAsItIsConfigured() throws Exception {
        int from = Liberty.log().length();
        Files.writeString(OVERRIDES, """
                <server>
                  <connectionFactory jndiName="jdbc/nameless"><properties.afterimage url="jdbc:h2:mem:"/></connectionFactory>
                  <connectionFactory jndiName="jdbc/driverless">
                    <properties.afterimage resourceName="driverless" url="jdbc:none:password=hunter2"/>
                  </connectionFactory>
                  <connectionFactory jndiName="jdbc/twin">
                    <properties.afterimage resourceName="stock" url="jdbc:h2:mem:"/>
                  </connectionFactory>
                </server>
                """);
        try {
            awaitLog(from, "has no resourceName");
            awaitLog(from, "resource driverless has a url that no JDBC driver accepts");
            awaitLog(from, "Two connection factories with resourceName stock differ");
            assertThat(Liberty.log()).doesNotContain("hunter2");
        } finally {
            removeOverrides();
        }
        await("done", () -> call("global"));
    }

    @Test
    void aWrongValueInAnApplicationStopsItsStart() throws Exception {
        assertRefused(
                Archives.withSettings(small("wrong"), "afterimage.client.timeout=5"),
                "afterimage.client.timeout is '5'");
        assertRefused(
                Archives.withSettings(small("rival"), "afterimage.lock.timeout=1s"),
                "Applications rival and probe give afterimage.lock.timeout different values");
        assertRefused(
                Archives.withSettings(small("unwell"), "Afterimage.Health.Require-Coordinator=maybe"),
                "afterimage.health.require-coordinator is 'maybe'");
        assertRefused(small("misannotated").addClass(Misannotated.class), "Misannotated.work is 'soon'");
        assertThat(call("global")).isEqualTo("done");
    }

    @Test
    void soDoesOneInItsAppProperties() throws Exception {
        int from = Liberty.log().length();
        small("declared")
                .as(ZipExporter.class)
                .exportTo(Liberty.SERVER.resolve("declared.war").toFile());
        Files.writeString(OVERRIDES, """
                <server>
                  <application location="${server.config.dir}/declared.war">
                    <appProperties><property name="afterimage.coordinator.addresses" value="host:port"/></appProperties>
                  </application>
                </server>
                """);
        try {
            awaitLog(from, "CWWKZ0002E");
            awaitLog(from, "afterimage.coordinator.addresses is 'host:port'");
        } finally {
            removeOverrides();
        }
    }

    private static void removeOverrides() throws Exception {
        int from = Liberty.log().length();
        Files.delete(OVERRIDES);
        awaitLog(from, "CWWKG0017I");
    }

    private static WebArchive small(String name) {
        return ShrinkWrap.create(WebArchive.class, name + ".war").addClasses(Jta.class, Step.class);
    }

    private static Path dropIn(WebArchive application) throws IOException {
        Path file = Liberty.SERVER.resolve(application.getName());
        application.as(ZipExporter.class).exportTo(file.toFile());
        return Files.move(file, Liberty.SERVER.resolve("dropins").resolve(application.getName()));
    }

    private static void assertRefused(WebArchive application, String message) throws Exception {
        int from = Liberty.log().length();
        Path deployed = dropIn(application);
        try {
            awaitLog(from, "CWWKZ0002E");
            awaitLog(from, message);
        } finally {
            Files.delete(deployed);
        }
    }
}
