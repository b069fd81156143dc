package io.afterimage.coordinator.internal.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.afterimage.coordinator.internal.testing.Messages;
import io.afterimage.coordinator.internal.util.Exit;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** A coordinator in a process whose files cannot grow past 5 MiB. It exits when its input ends. */
final class CrampedNode implements AutoCloseable {
    final int port = io.afterimage.testsupport.Ports.free();

    private final Process process;
    private final Path output;

    CrampedNode(Path directory, List<String> settings) throws IOException {
        output = directory.resolveSibling("cramped.log");
        List<String> command = new ArrayList<>(List.of(
                "sh",
                "-c",
                "ulimit -f 10240 && exec \"$@\"",
                "sh",
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-Djava.util.logging.config.file=src/test/resources/logging.properties",
                "-cp",
                System.getProperty("java.class.path"),
                CrampedNode.class.getName(),
                "port",
                Integer.toString(port),
                "data-dir",
                directory.toString()));
        command.addAll(settings);
        process = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        await().atMost(Duration.ofMinutes(2))
                .failFast(() -> assertThat(isAlive()).as(output()).isTrue())
                .until(() -> output().contains("Listening"));
    }

    public static void main(String[] settings) throws IOException {
        CoordinatorServer.start(Messages.settings(settings), Exit::because);
        System.in.readAllBytes();
        Runtime.getRuntime().halt(0);
    }

    boolean isAlive() {
        return process.isAlive();
    }

    String output() throws IOException {
        return Files.readString(output);
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }
}
