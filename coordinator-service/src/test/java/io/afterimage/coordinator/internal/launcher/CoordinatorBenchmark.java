package io.afterimage.coordinator.internal.launcher;

import static io.afterimage.coordinator.internal.testing.Messages.commit;
import static io.afterimage.coordinator.internal.testing.Messages.xid;
import static io.afterimage.protocol.internal.Status.STATUS_ACTIVE;
import static io.afterimage.protocol.internal.Status.STATUS_COMMITTED;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.afterimage.coordinator.internal.testing.WireClient;
import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.DatabaseServer;
import io.afterimage.testsupport.ScratchDatabase;
import java.io.IOException;
import java.io.InputStream;
import java.net.Proxy;
import java.net.URI;
import java.net.URLConnection;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Measures the packaged coordinator alone, in a heap of 512 MB. It runs only when {@code -Dit.test} names it. */
class CoordinatorBenchmark {
    private static final List<String> JVM =
            List.of("-Xms512m", "-Xmx512m", "-XX:+UseSerialGC", "-XX:+ExitOnOutOfMemoryError");
    private static final int WARM_UP_SECONDS = Integer.getInteger("benchmark.warmup", 30);
    private static final int MEASURE_SECONDS = Integer.getInteger("benchmark.measure", 20);
    private static final int SOAK_MINUTES = Integer.getInteger("benchmark.soak", 10);
    private static final int PIPELINED = 1000;
    private static final int CLIENTS = 4;
    private static final long OPEN = 1_000_000_000_000L;

    private final List<JarRun> nodes = new ArrayList<>();

    /** Each pipeline takes its transactions from a range of its own. */
    private int ranges;

    @TempDir
    Path directory;

    @AfterEach
    void stop() {
        nodes.forEach(JarRun::close);
    }

    @Test
    void file() throws Exception {
        start("file");
        measure("file", PIPELINED, WARM_UP_SECONDS);
        measure("file", 16, WARM_UP_SECONDS / 3);
        measure("file", 1, WARM_UP_SECONDS / 3);
    }

    /** The kept outcomes fill up in the first minute. */
    @Test
    void soak() throws Exception {
        start("file");
        List<Long> megabytes = new ArrayList<>();
        try (Pipeline pipeline = new Pipeline(leader().port, PIPELINED, 1, OPEN, 1, true)) {
            for (int minute = 1; minute <= SOAK_MINUTES; minute++) {
                TimeUnit.MINUTES.sleep(1);
                assertThat(pipeline.finished).isNotDone();
                megabytes.add(liveBytes(leader()) >> 20);
                report(
                        "soak: minute %d, %d transactions, %d MB live",
                        minute, pipeline.completed.get(), megabytes.get(minute - 1));
            }
        }
        assertThat(megabytes).allMatch(live -> live <= megabytes.get(0) * 5 / 4);
    }

    @Test
    void capacity() throws Exception {
        start("file");
        try (Pipeline outcomes = new Pipeline(leader().port, PIPELINED, 1, 200_000, 1, true)) {
            outcomes.finished.get(5, TimeUnit.MINUTES);
        }
        try (Pipeline open = new Pipeline(leader().port, PIPELINED, OPEN, 100_000, 5, false)) {
            open.finished.get(5, TimeUnit.MINUTES);
        }
        nodes.remove(0).close();
        long killed = System.nanoTime();
        start("file");
        try (WireClient client = new WireClient(leader().port)) {
            assertThat(client.statusOf(OPEN + 99_999)).isEqualTo(STATUS_ACTIVE);
            report(
                    "capacity: restarted with 100,000 open transactions and 1,000,000 locks in %d ms",
                    millisSince(killed));
        }
        assertThat(leader().output()).contains("100000 open transactions and 1000000 locks");
        report("capacity: %d MB live", liveBytes(leader()) >> 20);

        search();
        long started = System.nanoTime();
        assertThat(search()).contains(xid(OPEN + 99_999));
        report(
                "capacity: a search takes %d ms, and %d MB are live with the console",
                millisSince(started), liveBytes(leader()) >> 20);
    }

    @Test
    void cluster() throws Exception {
        List<String> names = List.of("a", "b", "c");
        String peers = names.stream()
                .map(name -> name + "=127.0.0.1:" + io.afterimage.testsupport.Ports.free())
                .collect(Collectors.joining(","));
        for (String name : names) {
            start(name, "cluster.peers", peers, "cluster.node", name);
        }
        measure("cluster", PIPELINED, WARM_UP_SECONDS);
        JarRun former = leader();
        try (WireClient client = new WireClient(former.port)) {
            client.succeed(client.begin(OPEN));
        }
        nodes.remove(former);
        long killed = System.nanoTime();
        former.close();
        try (WireClient client = new WireClient(leader().port)) {
            client.welcome();
            assertThat(client.succeed(commit(OPEN)).getState().getStatus()).isEqualTo(STATUS_COMMITTED);
            report("cluster: first commit %d ms after the leader was killed", millisSince(killed));
        }
    }

    @Test
    void database() throws Exception {
        try (DatabaseServer server =
                DatabaseServer.start(Database.POSTGRESQL_15, io.afterimage.testsupport.Ports.free(), true)) {
            ScratchDatabase database = server.scratch();
            start("database", "database.url", database.url(), "database.user", database.user());
            measure("database", PIPELINED, WARM_UP_SECONDS);
        }
    }

    private String search() throws IOException {
        String password = Files.readString(directory.resolve("file/afterimage-data/admin-password"))
                .strip();
        URLConnection request = URI.create(
                        "http://127.0.0.1:" + leader().httpPort + "/api/v1/transactions?q=" + xid(OPEN + 99_999))
                .toURL()
                .openConnection(Proxy.NO_PROXY);
        request.setRequestProperty(
                "Authorization", "Basic " + Base64.getEncoder().encodeToString(("admin:" + password).getBytes(UTF_8)));
        try (InputStream answer = request.getInputStream()) {
            return new String(answer.readAllBytes(), UTF_8);
        }
    }

    private void start(String name, String... settings) throws IOException {
        nodes.add(new JarRun(JVM, Files.createDirectories(directory.resolve(name)), settings));
    }

    private JarRun leader() {
        return await().atMost(Duration.ofMinutes(2))
                .pollInterval(Duration.ofMillis(50))
                .until(() -> nodes.stream().filter(JarRun::isReady).findFirst(), Optional::isPresent)
                .orElseThrow();
    }

    private void measure(String journal, int underWay, int warmUpSeconds) throws Exception {
        int clients = Math.min(CLIENTS, underWay);
        List<Pipeline> pipelines = new ArrayList<>();
        LongSupplier completed = () -> pipelines.stream()
                .mapToLong(pipeline -> pipeline.completed.get())
                .sum();
        try {
            for (int i = 0; i < clients; i++) {
                pipelines.add(new Pipeline(leader().port, underWay / clients, OPEN * ++ranges + 1, OPEN, 1, true));
            }
            TimeUnit.SECONDS.sleep(warmUpSeconds);
            long before = completed.getAsLong();
            long processorBefore = processorMillis();
            long started = System.nanoTime();
            TimeUnit.SECONDS.sleep(MEASURE_SECONDS);
            long done = completed.getAsLong() - before;
            assertThat(pipelines).noneMatch(pipeline -> pipeline.finished.isDone());
            report(
                    "%s, %d under way: %d transactions a second, %d microseconds of the coordinators' processor time each",
                    journal,
                    underWay,
                    done * 1000 / millisSince(started),
                    (processorMillis() - processorBefore) * 1000 / done);
        } finally {
            pipelines.forEach(Pipeline::close);
        }
    }

    /** Taking the histogram collects the garbage first. */
    private static long liveBytes(JarRun node) throws IOException {
        Process jcmd = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "jcmd").toString(),
                        Long.toString(node.process.pid()),
                        "GC.class_histogram")
                .start();
        String histogram = new String(jcmd.getInputStream().readAllBytes(), UTF_8).strip();
        return Long.parseLong(histogram.substring(histogram.lastIndexOf(' ') + 1));
    }

    private long processorMillis() {
        return nodes.stream()
                .mapToLong(node ->
                        node.process.info().totalCpuDuration().orElseThrow().toMillis())
                .sum();
    }

    private static long millisSince(long nanos) {
        return TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - nanos);
    }

    @com.google.errorprone.annotations.FormatMethod
    private static void report(String format, Object... figures) {
        System.out.println(String.format(format, figures));
    }
}
