package io.afterimage.coordinator.internal.core;

import static io.afterimage.coordinator.internal.testing.Messages.branch;
import static io.afterimage.coordinator.internal.testing.Messages.commit;
import static io.afterimage.coordinator.internal.testing.Messages.done;
import static io.afterimage.coordinator.internal.testing.Messages.holding;
import static io.afterimage.coordinator.internal.testing.Messages.result;
import static io.afterimage.coordinator.internal.testing.Messages.rollback;
import static io.afterimage.coordinator.internal.testing.Messages.rows;
import static io.afterimage.coordinator.internal.testing.Messages.turn;
import static io.afterimage.coordinator.internal.testing.Messages.write;
import static io.afterimage.coordinator.internal.testing.Messages.xid;
import static io.afterimage.protocol.internal.BranchOutcome.BRANCH_OUTCOME_BLOCKED;
import static io.afterimage.protocol.internal.LockMode.LOCK_MODE_EXCLUSIVE;
import static io.afterimage.protocol.internal.LockMode.LOCK_MODE_REFERENCE;
import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.protocol.internal.LockConflict;
import io.afterimage.protocol.internal.Refusal;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class GiveWayAndDeadlockTest extends CoreFixture {
    @BeforeEach
    void eachHoldsOneRow() {
        begin(1, 2, 3, 4);
        send(branch(1, 1, write("a"))).isGranted();
        send(branch(2, 1, write("b"))).isGranted();
        send(branch(3, 1, write("c"))).isGranted();
    }

    @Test
    void holdingGivesWayWhenTheRollbackStartsAndATurnWaitsThroughIt() {
        Call holding = send(holding(2, write("a"))).isWaiting();
        Call local = send(holding(0, write("a"))).isWaiting();
        Call turn = send(turn(3, write("a")));
        pass(40);
        send(rollback(1));
        LockConflict conflict = holding.isRefused("GAVE_WAY").getConflict();
        assertThat(conflict.getHolderXid()).isEqualTo(xid(1));
        assertThat(conflict.getWaitedMillis()).isEqualTo(40);
        local.isRefused("GAVE_WAY");
        turn.isWaiting();
        send(done(client.order()));
        turn.isGranted();
    }

    @Test
    void holdingGivesWayOnArrivalToARollbackThatRunsOrIsBlockedOrWasRecovered() {
        send(rollback(1));
        send(holding(4, write("b", "a"))).isRefused("GAVE_WAY");
        send(result(client.order(), BRANCH_OUTCOME_BLOCKED));
        send(holding(4, write("a"))).isRefused("GAVE_WAY");
        restartFromSnapshot();
        send(holding(4, write("a"))).isRefused("GAVE_WAY");
    }

    @Test
    void holdingGivesWayToATimeout() {
        pass(59_000);
        begin(5);
        Call waiter = send(holding(5, write("a")));
        pass(1000);
        waiter.isRefused("GAVE_WAY");
    }

    @ParameterizedTest
    @ValueSource(strings = {"holding turn rollback", "holding rollback turn", "rollback turn holding"})
    void holdingGivesWayWhenItsHolderWaitsForARollback(String order) {
        Call waiter = null;
        for (String step : order.split(" ", -1)) {
            switch (step) {
                case "holding" -> waiter = send(holding(3, write("b")));
                case "turn" -> send(turn(2, write("a")));
                default -> send(rollback(1));
            }
        }
        assertThat(waiter.isRefused("GAVE_WAY").getMessage()).containsSubsequence(xid(2), xid(1), "rolling back");
    }

    @Test
    void holdingStaysWhenItsHolderHasGivenWayItself() {
        Call indirect = send(holding(3, write("b")));
        Call direct = send(holding(2, write("a")));
        send(rollback(1));
        direct.isRefused("GAVE_WAY");
        indirect.isWaiting();
    }

    @Test
    void aDeadlockHasOneVictimWhoIsToldTheCycle() {
        Call first = send(holding(1, write("b")));
        Call second = send(turn(2, write("c")));
        Refusal victim = send(holding(3, write("a"))).isRefused("DEADLOCK");
        assertThat(victim.getMessage()).containsSubsequence("tx3", "shop.item (id)", "tx1", "tx2", "tx3");
        first.isWaiting();
        second.isWaiting();
        send(commit(3));
        second.isGranted();
    }

    @Test
    void twoUpgradesOfASharedLockAreADeadlock() {
        send(holding(1, rows(LOCK_MODE_REFERENCE, "p"))).isGranted();
        send(holding(2, rows(LOCK_MODE_REFERENCE, "p"))).isGranted();
        Call first = send(holding(1, rows(LOCK_MODE_EXCLUSIVE, "p")));
        send(holding(2, rows(LOCK_MODE_EXCLUSIVE, "p"))).isRefused("DEADLOCK");
        first.isWaiting();
    }

    @Test
    void aCycleThatOnlyTheQueuesOrderMakesHasNoVictim() {
        Call waiter = send(holding(2, write("a", "free")));
        send(holding(1, write("free"))).isGranted();
        waiter.isWaiting();
        send(commit(1));
        waiter.isGranted();
    }

    @Test
    void aTurnBehindTheDatabaseLocksOfItsOwnWaiterIsADeadlock() {
        send(holding(2, write("a", "free")));
        send(turn(1, write("free"))).isRefused("DEADLOCK");
    }

    @Test
    void aGrantCanCloseACycle() {
        Call fromOneThread = send(holding(4, write("a")));
        Call waiter = send(turn(2, write("a")));
        Call fromAnother = send(holding(4, write("b")));
        fromOneThread.isWaiting();
        fromAnother.isWaiting();
        send(commit(1));
        fromOneThread.isGranted();
        fromAnother.isRefused("DEADLOCK");
        waiter.isWaiting();
    }
}
