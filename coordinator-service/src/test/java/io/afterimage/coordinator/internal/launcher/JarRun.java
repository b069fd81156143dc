package io.afterimage.coordinator.internal.launcher;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** One {@code java -jar} of the packaged coordinator, with its own working and temporary directories. */
final class JarRun implements AutoCloseable {
    final int port = io.afterimage.testsupport.Ports.free();
    final int httpPort = io.afterimage.testsupport.Ports.free();
    final Process process;
    private final Path output;

    /** The gRPC port is given as a system property and the HTTP port in the environment. */
    JarRun(Path directory, String... properties) throws IOException {
        this(List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"), directory, properties);
    }

    JarRun(List<String> jvmOptions, Path directory, String... properties) throws IOException {
        output = Files.createTempFile(directory, "output", ".txt");
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Djava.io.tmpdir=" + Files.createDirectories(directory.resolve("tmp")),
                "-Dafterimage.coordinator.port=" + port));
        command.addAll(jvmOptions);
        for (int i = 0; i < properties.length; i += 2) {
            command.add("-Dafterimage.coordinator." + properties[i] + "=" + properties[i + 1]);
        }
        command.addAll(List.of(
                "-jar",
                Path.of("target/afterimage-coordinator.jar").toAbsolutePath().toString()));
        ProcessBuilder builder = new ProcessBuilder(command).directory(directory.toFile());
        builder.environment().put("AFTERIMAGE_COORDINATOR_HTTP_PORT", Integer.toString(httpPort));
        process = builder.redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
    }

    void awaitReady() {
        awaitReady("http", connection -> {});
    }

    void awaitReady(String scheme, Consumer<HttpURLConnection> setUp) {
        await().atMost(Duration.ofMinutes(2))
                .failFast(() -> assertThat(process.isAlive()).as(output()).isTrue())
                .ignoreExceptionsInstanceOf(IOException.class)
                .until(() -> readiness(scheme, setUp) == HttpURLConnection.HTTP_OK);
    }

    boolean isReady() {
        try {
            return readiness("http", connection -> {}) == HttpURLConnection.HTTP_OK;
        } catch (IOException e) {
            return false;
        }
    }

    int readiness(String scheme, Consumer<HttpURLConnection> setUp) throws IOException {
        URL url = URI.create(scheme + "://127.0.0.1:" + httpPort + "/health/ready")
                .toURL();
        HttpURLConnection connection = (HttpURLConnection) url.openConnection(Proxy.NO_PROXY);
        connection.setReadTimeout(30_000);
        setUp.accept(connection);
        try {
            return connection.getResponseCode();
        } finally {
            connection.disconnect();
        }
    }

    int awaitExit() throws InterruptedException, IOException {
        assertThat(process.waitFor(120, TimeUnit.SECONDS)).as(output()).isTrue();
        return process.exitValue();
    }

    /** What it printed before it ended with status 1. */
    String failure() throws InterruptedException, IOException {
        assertThat(awaitExit()).as(output()).isEqualTo(1);
        return output();
    }

    String output() throws IOException {
        return Files.readString(output);
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }
}
