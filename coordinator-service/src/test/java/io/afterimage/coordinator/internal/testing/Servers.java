package io.afterimage.coordinator.internal.testing;

import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.coordinator.internal.server.CoordinatorServer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.Stream;

/** Coordinators in this JVM, on free loopback ports, with their clients. */
public final class Servers implements AutoCloseable {
    private final Deque<AutoCloseable> opened = new ArrayDeque<>();
    private final Queue<String> fatal = new LinkedBlockingQueue<>();

    public record Running(CoordinatorServer server, int port) {}

    public static String[] with(List<String> settings, String... more) {
        return Stream.concat(settings.stream(), Stream.of(more)).toArray(String[]::new);
    }

    public Running start(Path directory, String... settings) throws IOException {
        int port = io.afterimage.testsupport.Ports.free();
        List<String> usual =
                List.of("port", Integer.toString(port), "data-dir", directory.toString(), "drain-timeout", "1ms");
        CoordinatorServer server = CoordinatorServer.start(Messages.settings(with(usual, settings)), fatal::add);
        opened.push(server);
        return new Running(server, port);
    }

    public WireClient connect(Running running) {
        return track(new WireClient(running.port()));
    }

    public WireClient track(WireClient client) {
        opened.push(client);
        return client;
    }

    @Override
    public void close() throws Exception {
        while (!opened.isEmpty()) {
            opened.pop().close();
        }
        assertThat(fatal).isEmpty();
    }
}
