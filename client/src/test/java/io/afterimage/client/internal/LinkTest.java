package io.afterimage.client.internal;

import static io.afterimage.client.internal.ScriptedCoordinator.refusal;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.afterimage.CoordinatorUnavailableException;
import io.afterimage.TransactionOptions;
import io.afterimage.client.internal.settings.ClientSettings;
import io.afterimage.internal.Transaction;
import io.afterimage.protocol.internal.Acquire;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.CoordinatorMessage;
import io.afterimage.protocol.internal.Refusal;
import io.afterimage.protocol.internal.RefusalCode;
import io.afterimage.protocol.internal.Reply;
import io.afterimage.protocol.internal.Welcome;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class LinkTest extends EngineFixture {

    private static boolean isWork(ClientMessage message) {
        return !message.hasHello() && !message.hasInquire();
    }

    @Test
    void aTransferTakesThreeCallsAndAnEmptyTransactionNone() throws SQLException {
        start();
        begin().commit();
        begin().rollback();
        Transaction transfer = begin();
        write(transfer, 1, 1);
        write(transfer, 2, 1);
        transfer.commit();

        List<ClientMessage> calls = coordinator.received(LinkTest::isWork);
        assertThat(calls).hasSize(3);
        assertThat(calls.get(0).getAcquire().getBegin().getXid()).isEqualTo(transfer.xid());
        assertThat(calls.get(0).getAcquire().getBegin().getSentAtMillis()).isBetween(1_000_000L, 1_120_000L);
        assertThat(calls.get(1).getAcquire().hasBegin()).isFalse();
        assertThat(calls.get(2).getEnd().getCommit()).isTrue();
    }

    @Test
    void aLargeLockSetIsSplitAndItsBranchComesLast() throws SQLException {
        start();
        write(begin(), 7, 120_000);

        List<Acquire> parts = coordinator.received(ClientMessage::hasAcquire).stream()
                .map(ClientMessage::getAcquire)
                .toList();
        assertThat(parts.stream()
                        .flatMap(part -> part.getLocks(0).getValuesList().stream())
                        .distinct()
                        .count())
                .isEqualTo(120_000);
        assertThat(parts).filteredOn(Acquire::hasBranch).containsExactly(parts.get(parts.size() - 1));
    }

    @Test
    void requestsWhoseRepliesAreLostAreSentAgainUnchanged() throws SQLException {
        start();
        coordinator.once(ClientMessage::hasAcquire, message -> coordinator.hangUp());
        coordinator.once(ClientMessage::hasEnd, message -> coordinator.hangUp());
        Transaction transaction = begin();
        write(transaction, 7, 1);
        transaction.commit();

        assertThat(coordinator.received(ClientMessage::hasAcquire))
                .hasSize(2)
                .extracting(message -> message.getAcquire().getBranch().getId() + " "
                        + message.getAcquire().getBegin().getSentAtMillis())
                .satisfies(copies ->
                        assertThat(copies.get(1)).isEqualTo(copies.get(0)).startsWith("7 1"));
        assertThat(coordinator.received(ClientMessage::hasEnd))
                .hasSize(2)
                .allMatch(message -> message.getEnd().getCommit());
    }

    @Test
    void aBusyCoordinatorIsAskedAgain() throws SQLException {
        start();
        Transaction transaction = begin();
        write(transaction, 1, 1);
        coordinator.once(ClientMessage::hasEnd, message -> refusal(RefusalCode.REFUSAL_CODE_UNAVAILABLE));
        transaction.commit();
        assertThat(coordinator.received(ClientMessage::hasEnd)).hasSize(2);
    }

    @Test
    void anInterruptWithdrawsTheRequest() {
        start();
        Thread waiter = Thread.currentThread();
        coordinator.once(ClientMessage::hasAcquire, message -> {
            waiter.interrupt();
            return null;
        });
        coordinator.once(ClientMessage::hasWithdraw, message -> {
            coordinator.send(CoordinatorMessage.newBuilder()
                    .setReply(refusal(RefusalCode.REFUSAL_CODE_WITHDRAWN)
                            .setRequestId(message.getWithdraw().getRequestId())));
            return null;
        });
        Transaction transaction = begin();

        assertThatThrownBy(() -> write(transaction, 1, 1)).hasMessageContaining("interrupted");
        transaction.rollback();
        assertThat(Thread.interrupted()).isTrue();
    }

    @Test
    void followsTheLeaderThatAFormerOneNames() throws Exception {
        try (ScriptedCoordinator successor = new ScriptedCoordinator()) {
            start();
            Transaction transaction = begin();
            write(transaction, 1, 1);
            Refusal.Builder moved = Refusal.newBuilder()
                    .setCode(RefusalCode.REFUSAL_CODE_NOT_LEADER)
                    .setLeaderAddress(successor.address());
            coordinator.welcome = Welcome.newBuilder().setRefusal(moved);
            coordinator.script = message -> Reply.newBuilder().setRefusal(moved);

            transaction.commit();
            assertThat(successor.received(ClientMessage::hasEnd)).hasSize(1);
        }
    }

    @Test
    void leavesASilentLeaderForTheNextInTheList() throws Exception {
        try (ScriptedCoordinator successor = new ScriptedCoordinator()) {
            start(
                    "afterimage.coordinator.addresses",
                    coordinator.address() + "," + successor.address(),
                    "afterimage.client.timeout",
                    "10s");
            Transaction transaction = begin();
            write(transaction, 1, 1);
            boolean onFirst = !coordinator.received(ClientMessage::hasAcquire).isEmpty();
            (onFirst ? coordinator : successor).script = message -> null;

            transaction.commit();
            assertThat((onFirst ? successor : coordinator).received(ClientMessage::hasEnd))
                    .hasSize(1);
        }
    }

    @Test
    void newSettingsTakeEffectUnderAnOpenTransaction() throws Exception {
        try (ScriptedCoordinator moved = new ScriptedCoordinator()) {
            start();
            Transaction transaction = begin();
            write(transaction, 1, 1);
            assertThat(engine.scope("bank")).isNull();

            engine.reconfigure(ClientSettings.from(Map.of(
                    "afterimage.coordinator.addresses", moved.address(),
                    "afterimage.lock.timeout", "7s",
                    "afterimage.resource.bank.always-lock", "true")));
            transaction.commit();

            assertThat(moved.received(ClientMessage::hasEnd)).hasSize(1);
            assertThat(engine.scope("bank").lockTimeout()).hasSeconds(7);
        }
    }

    @Test
    void aRefusedTokenIsNamedAsTheCause() {
        coordinator.welcome = Welcome.newBuilder()
                .setRefusal(Refusal.newBuilder()
                        .setCode(RefusalCode.REFUSAL_CODE_NOT_PERMITTED)
                        .setMessage("wrong token"));
        start("afterimage.client.token", "sesame");

        await().atMost(PATIENCE)
                .untilAsserted(() -> assertThatExceptionOfType(CoordinatorUnavailableException.class)
                        .isThrownBy(() -> engine.runtime().begin(TransactionOptions.defaults()))
                        .withMessageContainingAll(coordinator.address(), "wrong token")
                        .withMessageNotContaining("sesame"));
        assertThat(coordinator.received.get(0).getHello().getToken()).isEqualTo("sesame");
    }

    @Test
    void aStrangerIsToldNothingAndTheRightCoordinatorIsTakenBack() throws SQLException {
        start();
        Transaction open = begin();
        write(open, 1, 1);
        Welcome.Builder own = coordinator.welcome;
        coordinator.welcome = own.clone().setCoordinatorId("journal-2");
        coordinator.hangUp();
        awaitMessages(ClientMessage::hasHello, 3);

        assertThatExceptionOfType(CoordinatorUnavailableException.class)
                .isThrownBy(() -> engine.runtime().begin(TransactionOptions.defaults()))
                .withMessageContaining("stranger");
        assertThat(coordinator.received(LinkTest::isWork)).hasSize(1);
        coordinator.welcome = own;
        open.commit();
    }
}
