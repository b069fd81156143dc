package io.afterimage.coordinator.internal.server;

import static io.afterimage.coordinator.internal.testing.Messages.STOCK;
import static io.afterimage.coordinator.internal.testing.Messages.branch;
import static io.afterimage.coordinator.internal.testing.Messages.commit;
import static io.afterimage.coordinator.internal.testing.Messages.forgotten;
import static io.afterimage.coordinator.internal.testing.Messages.hello;
import static io.afterimage.coordinator.internal.testing.Messages.holding;
import static io.afterimage.coordinator.internal.testing.Messages.inquire;
import static io.afterimage.coordinator.internal.testing.Messages.message;
import static io.afterimage.coordinator.internal.testing.Messages.serve;
import static io.afterimage.coordinator.internal.testing.Messages.trying;
import static io.afterimage.coordinator.internal.testing.Messages.turn;
import static io.afterimage.coordinator.internal.testing.Messages.write;
import static io.afterimage.coordinator.internal.testing.Messages.xid;
import static io.afterimage.protocol.internal.RefusalCode.REFUSAL_CODE_UNAVAILABLE;
import static io.afterimage.protocol.internal.Status.STATUS_COMMITTED;
import static io.afterimage.protocol.internal.Status.STATUS_UNKNOWN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.afterimage.coordinator.internal.operations.Action;
import io.afterimage.coordinator.internal.operations.Command;
import io.afterimage.coordinator.internal.operations.OperationRefused;
import io.afterimage.coordinator.internal.operations.Operations;
import io.afterimage.coordinator.internal.testing.Servers;
import io.afterimage.coordinator.internal.testing.WireClient;
import io.afterimage.protocol.internal.ClientFrame;
import io.afterimage.protocol.internal.MarkRollbackOnly;
import io.grpc.InsecureChannelCredentials;
import io.grpc.Status.Code;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(120)
class CoordinatorServerTest {
    private final Servers servers = new Servers();

    @TempDir
    Path directory;

    @AfterEach
    void stop() throws Exception {
        servers.close();
    }

    @Test
    void aStopLetsOpenTransactionsFinishAndBeginsNoOthers() throws Exception {
        Servers.Running running = servers.start(directory, "drain-timeout", "1m");
        WireClient client = servers.connect(running);
        client.succeed(client.begin(1));
        client.succeed(serve(STOCK));
        Thread stopping = new Thread(() -> {
            try {
                running.server().close();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
        stopping.start();
        await().atMost(Duration.ofSeconds(60))
                .until(() -> running.server().notReadyBecause().contains("stopping"));

        assertThat(client.ask(client.begin(2)).getRefusal().getCode()).isEqualTo(REFUSAL_CODE_UNAVAILABLE);
        client.succeed(branch(1, 1, write("a")));
        client.succeed(commit(1));
        client.succeed(forgotten(client.nextOrder().getForgetBranches()));
        assertThat(WireClient.within(client.ended).getCode()).isEqualTo(Code.UNAVAILABLE);
        stopping.join();
        assertThat(servers.connect(servers.start(directory)).statusOf(1)).isEqualTo(STATUS_COMMITTED);
    }

    @Test
    void aPinnedCoordinatorStartsOnItsOwnJournalOnly(@TempDir Path empty) throws Exception {
        String id = servers.connect(servers.start(directory)).welcome().getCoordinatorId();
        servers.close();
        assertThatThrownBy(() -> servers.start(empty, "id", id)).hasMessageContainingAll(id, "is empty");
        assertThat(servers.connect(servers.start(empty)).welcome().getCoordinatorId())
                .isNotEqualTo(id);
        servers.close();
        assertThatThrownBy(() -> servers.start(empty, "id", id)).hasMessageContaining("belongs to coordinator");
        assertThat(servers.connect(servers.start(directory, "id", id)).welcome().getCoordinatorId())
                .isEqualTo(id);
    }

    @Test
    void operatorsReachTheCoreWhileItLeads() throws Exception {
        Servers.Running running = servers.start(directory);
        Operations operations = running.server().operations();
        WireClient client = servers.connect(running);
        client.succeed(client.begin(1));
        Command rollBack = new Command(Command.Verb.ROLL_BACK, xid(1), 0, "", "operator", "");

        assertThat(operations.perform(rollBack).result()).isEqualTo(Action.Result.DONE);
        assertThatThrownBy(() -> operations.perform(rollBack)).hasMessageContaining("has ended");
        assertThatThrownBy(() -> operations.transaction(xid(2))).isInstanceOf(OperationRefused.class);
        assertThat(operations.node().coordinatorId()).isEqualTo(client.welcome().getCoordinatorId());
        servers.close();
        assertThatThrownBy(operations::resources).hasMessageContaining("has stopped");
        assertThat(operations.figures().rolledBack()).isEqualTo(1);
        assertThat(operations.figures().journalSync().sumMicros()).isPositive();
    }

    @Test
    void aBrokenStreamWithdrawsItsWaiters() throws Exception {
        Servers.Running running = servers.start(directory);
        WireClient holder = servers.connect(running);
        WireClient leaving = servers.connect(running);
        holder.succeed(holding(1, write("a")).setBegin(holder.begin(1)));
        var unanswered = leaving.send(
                holding(2, write("a", "b")).setBegin(leaving.begin(2)).setWaitMillis(600_000));
        leaving.statusOf(2);
        assertThat(holder.ask(trying(0, write("b"))).hasRefusal()).isTrue();
        leaving.close();
        holder.succeed(turn(0, write("b")).setWaitMillis(50_000));
        assertThat(unanswered).failsWithin(Duration.ofSeconds(60));
    }

    @ParameterizedTest
    @ValueSource(strings = {"identity", "gzip"})
    void anOversizedFrameEndsItsStreamAlone(String compression) throws Exception {
        Servers.Running running = servers.start(directory);
        WireClient other = servers.connect(running);
        WireClient large = servers.track(
                new WireClient(running.port(), InsecureChannelCredentials.create(), hello("large"), compression));
        large.succeed(large.begin(2).setName("n".repeat(3 << 20)));
        assertThat(large.send(large.begin(1).setName("n".repeat(5 << 20)))).failsWithin(Duration.ofSeconds(60));
        assertThat(other.statusOf(1)).isEqualTo(STATUS_UNKNOWN);
    }

    @Test
    void aClientThatDoesNotReadIsCutOffAndHoldsUpNobody() throws Exception {
        Servers.Running running = servers.start(directory);
        WireClient other = servers.connect(running);
        WireClient slow = servers.connect(running);
        slow.succeed(slow.begin(1).setName("n".repeat(200)));
        slow.succeed(MarkRollbackOnly.newBuilder().setXid(xid(1)).setReason("r".repeat(500)));

        slow.stopReading();
        ClientFrame questions = ClientFrame.newBuilder()
                .addAllMessages(Collections.nCopies(1000, message(1000, inquire(1))))
                .build();
        for (int i = 0; i < 60; i++) {
            slow.write(questions);
            other.succeed(commit(10 + i).setBegin(other.begin(10 + i)));
        }
        slow.resumeReading();
        assertThat(WireClient.within(slow.ended).getCode()).isEqualTo(Code.RESOURCE_EXHAUSTED);
    }

    @Test
    void aLargeBranchArrivesInPartsAndSurvivesSnapshots() throws Exception {
        WireClient client = servers.connect(servers.start(directory, "limit.locks", "1000000"));
        client.succeed(client.begin(1));
        for (int part = 0; part < 25; part++) {
            String[] rows = IntStream.range(part * 20_000, (part + 1) * 20_000)
                    .mapToObj(CoordinatorServerTest::row)
                    .toArray(String[]::new);
            client.succeed(trying(1, write(rows)));
        }
        client.succeed(branch(1, 1));
        servers.close();

        WireClient again = servers.connect(servers.start(directory));
        for (int row : List.of(0, 9_999, 10_000, 499_999, 500_000)) {
            assertThat(again.ask(trying(0, write(row(row)))).hasRefusal()).isEqualTo(row < 500_000);
        }
    }

    private static String row(int number) {
        return "a value of the greatest length " + (100_000_000 + number);
    }
}
