package io.afterimage.testsupport;

import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The packaged coordinator in a process of its own, on free loopback ports. It ends with this JVM at the latest. */
public final class CoordinatorProcess implements AutoCloseable {
    private static @Nullable CoordinatorProcess shared;

    private final int port = Ports.free();
    private final int httpPort = Ports.free();
    private final Path directory;
    private final Child process;
    private final Cleanup cleanup;

    private CoordinatorProcess(Map<String, String> settings, List<String> jvmOptions) {
        Path jar = Checkout.resolve("coordinator-service/target/afterimage-coordinator.jar");
        if (!Files.exists(jar)) {
            throw new IllegalStateException("No " + jar + ". Run: mvn -DskipTests -pl coordinator-service -am package");
        }
        directory = Directories.temporary("afterimage-coordinator-");
        Map<String, String> environment = new HashMap<>();
        environment.put("AFTERIMAGE_COORDINATOR_PORT", Integer.toString(port));
        environment.put("AFTERIMAGE_COORDINATOR_HTTP_PORT", Integer.toString(httpPort));
        environment.put("AFTERIMAGE_COORDINATOR_DATA_DIR", dataDirectory().toString());
        settings.forEach((key, value) ->
                environment.put(key.replaceAll("[^A-Za-z0-9]", "_").toUpperCase(Locale.ROOT), value));
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
        List<String> command = new ArrayList<>(List.of(java));
        command.addAll(jvmOptions);
        // It unpacks itself into the temporary directory, and cannot clean up when it is killed.
        command.addAll(List.of("-Djava.io.tmpdir=" + directory, "-jar", jar.toString()));
        process = new Child(command, environment, directory, "TERM");
        cleanup = Cleanup.atExit(process, directory);
    }

    /** This JVM's coordinator, started on first use. A test that stops one should start its own. */
    public static synchronized CoordinatorProcess shared() {
        if (shared == null) {
            shared = start(Map.of());
        }
        return shared;
    }

    /** Starts one with further settings, given by their keys or as environment variables, and waits until it is ready. */
    public static CoordinatorProcess start(Map<String, String> settings) {
        return started(notStarted(settings));
    }

    /** For benchmarks: with the JVM's defaults, where tests give up the optimising compiler for a quick start. */
    public static CoordinatorProcess startAsShipped() {
        return started(new CoordinatorProcess(Map.of(), List.of()));
    }

    private static CoordinatorProcess started(CoordinatorProcess coordinator) {
        try {
            coordinator.restart();
        } catch (RuntimeException e) {
            coordinator.close();
            throw e;
        }
        return coordinator;
    }

    /** One that has its ports and directory, and is down until {@link #restart()}. */
    public static CoordinatorProcess notStarted(Map<String, String> settings) {
        return new CoordinatorProcess(settings, List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"));
    }

    public int port() {
        return port;
    }

    public int httpPort() {
        return httpPort;
    }

    /** The value for {@code afterimage.coordinator.addresses}. */
    public String address() {
        return Ports.LOOPBACK + ":" + port;
    }

    public URI http(String path) {
        return URI.create("http://" + Ports.LOOPBACK + ":" + httpPort + path);
    }

    public Path dataDirectory() {
        return directory.resolve("data");
    }

    public long pid() {
        return process.pid();
    }

    /** All that it has printed, in every run. */
    public String output() {
        return process.output();
    }

    /** Sends SIGTERM and waits for the end. */
    public void stop() {
        process.stop();
    }

    /** Sends SIGKILL and waits for the end. */
    public void kill() {
        process.kill();
    }

    /** Freezes it with its connections open, until {@link #resume()}. */
    public void pause() {
        process.signalAll("STOP");
    }

    public void resume() {
        process.signalAll("CONT");
    }

    /** Starts it on the same ports and directory, stopping it first if need be. Returns once it is ready. */
    public void restart() {
        launch();
        process.awaitReady(() -> get("/health/ready"));
    }

    /** As {@link #restart()} without the wait, since a cluster's followers never get ready. */
    public void launch() {
        process.stop();
        process.start();
    }

    /** Whether a GET of the path gives HTTP status 200. */
    public boolean answers(String path) {
        try {
            return get(path);
        } catch (IOException down) {
            return false;
        }
    }

    private boolean get(String path) throws IOException {
        HttpURLConnection request = (HttpURLConnection) http(path).toURL().openConnection(Proxy.NO_PROXY);
        request.setConnectTimeout(5000);
        request.setReadTimeout(30_000);
        try {
            return request.getResponseCode() == HttpURLConnection.HTTP_OK;
        } finally {
            request.disconnect();
        }
    }

    /** Ends it and deletes its directory. */
    @Override
    public void close() {
        cleanup.run();
    }
}
