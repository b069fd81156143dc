package io.afterimage.coordinator.internal.server;

import static io.afterimage.coordinator.internal.testing.Messages.branch;
import static io.afterimage.coordinator.internal.testing.Messages.commit;
import static io.afterimage.coordinator.internal.testing.Messages.trying;
import static io.afterimage.coordinator.internal.testing.Messages.write;
import static io.afterimage.coordinator.internal.testing.Messages.xid;
import static io.afterimage.protocol.internal.RefusalCode.REFUSAL_CODE_LOCK_BUSY;
import static io.afterimage.protocol.internal.RefusalCode.REFUSAL_CODE_NOT_LEADER;
import static io.afterimage.protocol.internal.Status.STATUS_ACTIVE;
import static io.afterimage.protocol.internal.Status.STATUS_COMMITTED;
import static io.afterimage.protocol.internal.Status.STATUS_UNKNOWN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.afterimage.coordinator.internal.journal.FileJournal;
import io.afterimage.coordinator.internal.operations.Node;
import io.afterimage.coordinator.internal.testing.Log;
import io.afterimage.coordinator.internal.testing.Servers;
import io.afterimage.coordinator.internal.testing.WireClient;
import io.afterimage.protocol.internal.Begin;
import io.afterimage.protocol.internal.Refusal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(300)
class ClusterTest {
    @TempDir
    Path directory;

    @Test
    void aLeaderThatIsCutOffGrantsNothingAndItsWorkGoesOn() throws Exception {
        try (Network network = new Network();
                Cluster cluster = new Cluster(directory, "node-a", "node-b", "node-c")) {
            cluster.connectThrough(network);
            for (String name : List.of("node-a", "node-b", "node-c")) {
                cluster.start(name);
            }
            cluster.onLeader(ClusterTest::openAndCommit);
            cluster.names().forEach(name -> awaitItsRole(cluster, name));

            String first = cluster.awaitLeader();
            WireClient stranded = cluster.connect(first);
            Begin.Builder begin = stranded.begin(3);
            network.cutOff(first);
            assertThat(stranded.send(trying(3, write("contested")).setBegin(begin)))
                    .failsWithin(Duration.ofMinutes(1));
            assertThat(stranded.ended).isDone();
            await().atMost(Duration.ofMinutes(1)).until(() -> !cluster.leaders().contains(first));
            cluster.onLeader(client -> {
                assertWorkIsThere(client);
                client.succeed(trying(4, write("contested")).setBegin(client.begin(4)));
            });
            assertThat(cluster.connect(first).welcome().hasRefusal()).isTrue();
            await().atMost(Duration.ofMinutes(1))
                    .untilAsserted(() -> assertThat(cluster.operationsOf(cluster.awaitLeader())
                                    .node()
                                    .members())
                            .filteredOn(member -> member.role() == Node.Role.UNREACHABLE)
                            .extracting(Node.Member::name)
                            .containsExactly(first));

            // The majority now needs the node that was cut off, and what it had logged alone must be gone.
            network.mend();
            awaitItsRole(cluster, first);
            cluster.stop(cluster.awaitLeader());
            cluster.onLeader(client -> {
                assertWorkIsThere(client);
                assertThat(client.statusOf(3)).isEqualTo(STATUS_UNKNOWN);
                assertThat(client.ask(trying(0, write("contested")))
                                .getRefusal()
                                .getConflict()
                                .getHolderXid())
                        .isEqualTo(xid(4));
            });

            // Not even an answer that changes nothing comes from a minority.
            String alone = cluster.awaitLeader();
            WireClient client = cluster.connect(alone);
            client.welcome();
            network.cutOff(alone);
            assertThat(client.send(trying(0, write("free")))).failsWithin(Duration.ofMinutes(1));
            await().atMost(Duration.ofMinutes(1)).until(() -> cluster.leaders().isEmpty());
        }
    }

    /** A limit on the size of the process's files stands in for the disk. */
    @Test
    void aNodeWhoseDiskIsFullExitsLosesNothingAndComesBack() throws Exception {
        try (Cluster cluster = new Cluster(directory, "a", "b", "c");
                CrampedNode cramped = new CrampedNode(directory.resolve("a"), cluster.settingsOf("a"))) {
            cluster.start("b");
            AtomicInteger acknowledged = new AtomicInteger();
            cluster.start("c");
            await().atMost(Duration.ofMinutes(2))
                    .pollInSameThread()
                    .ignoreExceptionsInstanceOf(java.util.concurrent.CompletionException.class)
                    .until(() -> {
                        List<String> leaders = cluster.leaders();
                        try (WireClient client =
                                leaders.isEmpty() ? new WireClient(cramped.port) : cluster.connect(leaders.get(0))) {
                            while (cramped.isAlive()
                                    && acknowledged.get() < 30
                                    && !client.welcome().hasRefusal()) {
                                writeHalfAMegabyte(client, 10 + acknowledged.get());
                                acknowledged.incrementAndGet();
                            }
                        }
                        return !cramped.isAlive();
                    });
            assertThat(cramped.output()).contains("has left the cluster");

            cluster.start("a");
            cluster.stop("b");
            assertThat(acknowledged).hasPositiveValue();
            cluster.onLeader(client -> IntStream.range(0, acknowledged.get())
                    .forEach(i -> assertThat(client.statusOf(10 + i)).isEqualTo(STATUS_COMMITTED)));
        }
    }

    @Test
    void aSingleCoordinatorSeedsAClusterWhoseNodesCanBeReplaced() throws Exception {
        Path seed = directory.resolve("seed.bin");
        String id;
        try (Servers single = new Servers()) {
            WireClient client = single.connect(single.start(directory.resolve("a")));
            openAndCommit(client);
            id = client.welcome().getCoordinatorId();
        }
        try (Cluster cluster = new Cluster(directory, "a", "b", "c")) {
            assertThatThrownBy(() -> cluster.start("a")).hasMessageContaining("seed-file");
            Files.move(directory.resolve("a").resolve(FileJournal.FILE), seed);
            for (String name : List.of("a", "b", "c")) {
                cluster.start(name, "seed-file", seed.toString(), "id", id);
            }
            // Enough to have the log cut, so that a new node needs a snapshot.
            cluster.onLeader(client -> IntStream.range(10, 46).forEach(number -> writeHalfAMegabyte(client, number)));

            cluster.stop("c");
            assertThatThrownBy(() -> cluster.start(
                            "c", "data-dir", directory.resolve("empty").toString()))
                    .hasMessageContaining("has been a member");
            cluster.unlist("c");
            cluster.list("d");
            assertThatThrownBy(() -> cluster.start("d")).hasMessageContaining("cluster.join");
            try (Log log = new Log()) {
                cluster.start("d", "cluster.join", "true");
                await().atMost(Duration.ofMinutes(2))
                        .until(() -> log.lines().contains("Node d has joined the cluster."));
            }

            // Only d has what b missed, so it must lead, from its own copy.
            cluster.stop("b");
            cluster.onLeader(client -> client.succeed(commit(3).setBegin(client.begin(3))));
            cluster.stop("a");
            cluster.start("b");
            cluster.onLeader(client -> {
                assertWorkIsThere(client);
                assertThat(client.statusOf(3)).isEqualTo(STATUS_COMMITTED);
                assertThat(client.welcome().getCoordinatorId()).isEqualTo(id);
            });
        }
        try (Servers single = new Servers()) {
            assertThatThrownBy(() -> single.start(directory.resolve("a")))
                    .hasMessageContaining("belongs to a node of a cluster");
        }
    }

    /** It leads, or sends clients to the one that does. */
    private static void awaitItsRole(Cluster cluster, String name) {
        await().atMost(Duration.ofMinutes(1)).untilAsserted(() -> {
            String leader = cluster.awaitLeader();
            Refusal refusal = cluster.connect(name).welcome().getRefusal();
            if (!name.equals(leader)) {
                assertThat(refusal.getCode()).isEqualTo(REFUSAL_CODE_NOT_LEADER);
                assertThat(refusal.getLeaderAddress()).isEqualTo(cluster.addressOf(leader));
            }
        });
    }

    private static void writeHalfAMegabyte(WireClient client, int transaction) {
        String[] rows = IntStream.range(0, 13_000)
                .mapToObj(row -> "a value of the greatest length " + (10_000_000 + row))
                .toArray(String[]::new);
        client.ask(trying(transaction, write(rows)).setBegin(client.begin(transaction)));
        client.succeed(commit(transaction));
    }

    static void openAndCommit(WireClient client) {
        client.succeed(branch(1, 1, write("a")).setBegin(client.begin(1)));
        client.succeed(commit(2).setBegin(client.begin(2)));
    }

    static void assertWorkIsThere(WireClient client) {
        assertThat(client.statusOf(1)).isEqualTo(STATUS_ACTIVE);
        assertThat(client.statusOf(2)).isEqualTo(STATUS_COMMITTED);
        assertThat(client.ask(trying(0, write("a"))).getRefusal().getCode()).isEqualTo(REFUSAL_CODE_LOCK_BUSY);
    }
}
