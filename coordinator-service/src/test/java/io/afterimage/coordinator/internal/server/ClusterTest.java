package io.afterimage.coordinator.internal.server;

import static io.afterimage.coordinator.internal.testing.Messages.branch;
import static io.afterimage.coordinator.internal.testing.Messages.commit;
import static io.afterimage.coordinator.internal.testing.Messages.trying;
import static io.afterimage.coordinator.internal.testing.Messages.write;
import static io.afterimage.protocol.internal.RefusalCode.REFUSAL_CODE_LOCK_BUSY;
import static io.afterimage.protocol.internal.RefusalCode.REFUSAL_CODE_NOT_LEADER;
import static io.afterimage.protocol.internal.Status.STATUS_ACTIVE;
import static io.afterimage.protocol.internal.Status.STATUS_COMMITTED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.afterimage.coordinator.internal.journal.FileJournal;
import io.afterimage.coordinator.internal.testing.Log;
import io.afterimage.coordinator.internal.testing.Servers;
import io.afterimage.coordinator.internal.testing.WireClient;
import io.afterimage.protocol.internal.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(300)
class ClusterTest {
    @TempDir
    Path directory;

    @Test
    void workSurvivesItsLeaderAndAMinorityGrantsNothing() throws Exception {
        try (Cluster cluster = started()) {
            cluster.onLeader(ClusterTest::openAndCommit);
            String first = cluster.awaitLeader();
            String follower = first.equals("a") ? "b" : "a";
            await().atMost(Duration.ofMinutes(1)).untilAsserted(() -> {
                Refusal refusal = cluster.connect(follower).welcome().getRefusal();
                assertThat(refusal.getCode()).isEqualTo(REFUSAL_CODE_NOT_LEADER);
                assertThat(refusal.getLeaderAddress()).isEqualTo("127.0.0.1:" + cluster.portOf(cluster.awaitLeader()));
            });

            cluster.stop(first);
            cluster.onLeader(ClusterTest::assertWorkIsThere);

            String alone = cluster.awaitLeader();
            WireClient client = cluster.connect(alone);
            client.welcome();
            cluster.stop(cluster.names().stream()
                    .filter(name -> !name.equals(alone))
                    .findFirst()
                    .orElseThrow());
            assertThat(client.send(trying(0, write("free")))).failsWithin(Duration.ofMinutes(1));
            assertThat(client.ended).isDone();
            assertThat(cluster.leaders()).isEmpty();

            cluster.start(first);
            cluster.onLeader(ClusterTest::assertWorkIsThere);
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
            cluster.onLeader(client -> IntStream.range(0, 9).forEach(part -> {
                String[] rows = IntStream.range(0, 50_000)
                        .mapToObj(row -> "a value of the greatest length " + row)
                        .toArray(String[]::new);
                client.ask(trying(10 + part, write(rows)).setBegin(client.begin(10 + part)));
                client.succeed(commit(10 + part));
            }));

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

    private Cluster started() throws IOException {
        Cluster cluster = new Cluster(directory, "a", "b", "c");
        for (String name : List.of("a", "b", "c")) {
            cluster.start(name);
        }
        return cluster;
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
