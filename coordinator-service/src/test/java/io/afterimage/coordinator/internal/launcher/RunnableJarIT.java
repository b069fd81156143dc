package io.afterimage.coordinator.internal.launcher;

import static io.afterimage.coordinator.internal.testing.Messages.STOCK;
import static io.afterimage.coordinator.internal.testing.Messages.branch;
import static io.afterimage.coordinator.internal.testing.Messages.commit;
import static io.afterimage.coordinator.internal.testing.Messages.done;
import static io.afterimage.coordinator.internal.testing.Messages.rollback;
import static io.afterimage.coordinator.internal.testing.Messages.serve;
import static io.afterimage.coordinator.internal.testing.Messages.trying;
import static io.afterimage.coordinator.internal.testing.Messages.write;
import static io.afterimage.coordinator.internal.testing.Messages.xid;
import static io.afterimage.protocol.internal.Status.STATUS_COMMITTED;
import static io.afterimage.protocol.internal.Status.STATUS_ROLLED_BACK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.afterimage.coordinator.internal.journal.FileJournal;
import io.afterimage.coordinator.internal.testing.WireClient;
import io.afterimage.protocol.internal.Reply;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RunnableJarIT {
    @TempDir
    Path directory;

    @Test
    void survivesAKillDrainsOnATermAndLeavesNothingBehind() throws Exception {
        try (JarRun first = new JarRun(directory, "prot", "1")) {
            first.awaitReady();
            assertThat(first.output()).contains("afterimage.coordinator.prot is not a setting");
            assertThat(first.process.descendants()).isEmpty();
            try (WireClient client = new WireClient(first.port)) {
                client.succeed(branch(1, 7, write("a")).setBegin(client.begin(1)));
                client.succeed(commit(2).setBegin(client.begin(2)));
            }
            try (JarRun rival = new JarRun(directory)) {
                assertThat(rival.failure()).contains("afterimage-data is in use by another coordinator");
            }
            assertThat(unpacked()).hasSize(1);
        }
        try (JarRun second = new JarRun(directory, "drain-timeout", "1m")) {
            second.awaitReady();
            assertThat(unpacked()).hasSize(1);
            try (WireClient client = new WireClient(second.port)) {
                assertThat(client.statusOf(2)).isEqualTo(STATUS_COMMITTED);
                assertThat(client.ask(trying(0, write("a")))
                                .getRefusal()
                                .getConflict()
                                .getHolderXid())
                        .isEqualTo(xid(1));
                client.succeed(serve(STOCK));

                second.process.destroy();
                AtomicLong next = new AtomicLong(10);
                await().atMost(Duration.ofSeconds(60))
                        .until(() -> client.ask(
                                        client.begin(next.incrementAndGet()).setTimeoutMillis(1))
                                .getRefusal()
                                .getMessage()
                                .contains("stopping"));
                CompletableFuture<Reply> end = client.send(rollback(1).setWaitMillis(60_000));
                client.succeed(done(client.nextOrder().getFinishBranch()));
                assertThat(WireClient.within(end).getState().getStatus()).isEqualTo(STATUS_ROLLED_BACK);
                second.awaitExit();
            }
        }
        assertThat(unpacked()).isEmpty();
    }

    @Test
    void aDamagedJournalEndsTheProcess() throws Exception {
        Path journal = Files.createDirectory(directory.resolve("elsewhere")).resolve(FileJournal.FILE);
        Files.writeString(journal, "something else entirely, and long enough");
        try (JarRun run = new JarRun(directory, "data-dir", "elsewhere")) {
            assertThat(run.failure()).contains(journal.toRealPath() + " is damaged at offset 0");
        }
        assertThat(unpacked()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"port", "http-port"})
    void aTakenPortEndsTheProcess(String setting) throws Exception {
        try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
                JarRun run = new JarRun(directory, setting, Integer.toString(taken.getLocalPort()))) {
            assertThat(run.failure()).contains(":" + taken.getLocalPort(), "afterimage.coordinator." + setting);
        }
    }

    @Test
    void aBadSettingEndsTheProcess() throws Exception {
        try (JarRun run = new JarRun(directory, "limit.locks", "many")) {
            assertThat(run.failure()).contains("afterimage.coordinator.limit.locks", "'many'", "a whole number");
        }
    }

    private List<Path> unpacked() throws IOException {
        try (Stream<Path> files = Files.list(directory.resolve("tmp"))) {
            return files.toList();
        }
    }
}
