package io.afterimage.coordinator.internal.server;

import static org.awaitility.Awaitility.await;

import io.afterimage.coordinator.internal.operations.Operations;
import io.afterimage.coordinator.internal.testing.Servers;
import io.afterimage.coordinator.internal.testing.WireClient;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The nodes of one cluster, in this JVM. */
final class Cluster implements AutoCloseable {
    private final Servers servers = new Servers();
    private final Path directory;
    private final Map<String, Integer> peers = new TreeMap<>();
    private final Map<String, Servers.Running> running = new TreeMap<>();

    private String host = "127.0.0.1";

    Cluster(Path directory, String... names) {
        this.directory = directory;
        Stream.of(names).forEach(this::list);
    }

    /** Changes the list of peers that nodes are started with from now on. */
    void list(String name) {
        peers.put(name, io.afterimage.testsupport.Ports.free());
    }

    /** Before any node starts. */
    void connectThrough(Network network) throws IOException {
        host = Network.HOST;
        for (Map.Entry<String, Integer> peer : peers.entrySet()) {
            network.add(peer.getKey(), peer.getValue());
        }
    }

    void unlist(String name) {
        peers.remove(name);
    }

    List<String> settingsOf(String name) {
        String list = peers.entrySet().stream()
                .map(peer -> peer.getKey() + "=" + host + ":" + peer.getValue())
                .collect(Collectors.joining(", "));
        return List.of("cluster.peers", list, "cluster.node", name);
    }

    Servers.Running start(String name, String... settings) throws IOException {
        Servers.Running node = servers.start(directory.resolve(name), Servers.with(settingsOf(name), settings));
        running.put(name, node);
        return node;
    }

    void stop(String name) throws IOException {
        running.remove(name).server().close();
    }

    Set<String> names() {
        return new TreeSet<>(running.keySet());
    }

    String addressOf(String name) {
        return host + ":" + running.get(name).port();
    }

    Operations operationsOf(String name) {
        return running.get(name).server().operations();
    }

    WireClient connect(String name) {
        return servers.connect(running.get(name));
    }

    List<String> leaders() {
        return names().stream()
                .filter(name -> running.get(name).server().notReadyBecause().isEmpty())
                .toList();
    }

    String awaitLeader() {
        return await().atMost(Duration.ofMinutes(1))
                .until(this::leaders, leaders -> leaders.size() == 1)
                .get(0);
    }

    /** Repeats the steps, which must allow it, if a busy machine makes the nodes elect another leader meanwhile. */
    void onLeader(Consumer<WireClient> steps) {
        await().atMost(Duration.ofMinutes(1))
                .pollInSameThread()
                .ignoreExceptionsInstanceOf(java.util.concurrent.CompletionException.class)
                .until(() -> {
                    try (WireClient client = connect(awaitLeader())) {
                        if (!client.welcome().hasRefusal()) {
                            steps.accept(client);
                        }
                        return !client.welcome().hasRefusal();
                    }
                });
    }

    @Override
    public void close() throws Exception {
        servers.close();
    }
}
