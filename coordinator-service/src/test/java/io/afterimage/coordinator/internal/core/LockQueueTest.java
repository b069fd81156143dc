package io.afterimage.coordinator.internal.core;

import static io.afterimage.coordinator.internal.testing.Messages.WAIT;
import static io.afterimage.coordinator.internal.testing.Messages.commit;
import static io.afterimage.coordinator.internal.testing.Messages.holding;
import static io.afterimage.coordinator.internal.testing.Messages.rollback;
import static io.afterimage.coordinator.internal.testing.Messages.rows;
import static io.afterimage.coordinator.internal.testing.Messages.trying;
import static io.afterimage.coordinator.internal.testing.Messages.turn;
import static io.afterimage.coordinator.internal.testing.Messages.write;
import static io.afterimage.coordinator.internal.testing.Messages.xid;
import static io.afterimage.protocol.internal.LockMode.LOCK_MODE_EXCLUSIVE;
import static io.afterimage.protocol.internal.LockMode.LOCK_MODE_REFERENCE;
import static io.afterimage.protocol.internal.Status.STATUS_ROLLED_BACK;
import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.protocol.internal.LockConflict;
import io.afterimage.protocol.internal.LockGroup;
import io.afterimage.protocol.internal.LockMode;
import io.afterimage.protocol.internal.Withdraw;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LockQueueTest extends CoreFixture {
    @BeforeEach
    void beginSome() {
        begin(1, 2, 3, 4);
    }

    @ParameterizedTest
    @CsvSource({
        "REFERENCE,REFERENCE,true", "REFERENCE,WRITE,true", "REFERENCE,EXCLUSIVE,false",
        "WRITE,REFERENCE,true", "WRITE,WRITE,false", "WRITE,EXCLUSIVE,false",
        "EXCLUSIVE,REFERENCE,false", "EXCLUSIVE,WRITE,false", "EXCLUSIVE,EXCLUSIVE,false"
    })
    void modesShareAsTheContractSays(String held, String wanted, boolean shared) {
        LockGroup second = rows(LockMode.valueOf("LOCK_MODE_" + wanted), "a");
        send(trying(1, rows(LockMode.valueOf("LOCK_MODE_" + held), "a"))).isGranted();
        assertThat(send(trying(2, second)).reply().hasRefusal()).isEqualTo(!shared);
        send(rollback(2));
        send(trying(1, second)).isGranted();
    }

    @Test
    void locksDifferInEveryPartOfTheirName() {
        LockGroup lock = write("a");
        send(trying(1, lock)).isGranted();
        send(trying(2, lock).setResource("other")).isGranted();
        send(trying(2, lock.toBuilder().setSchema("sho").setTable("pitem").build()))
                .isGranted();
        send(trying(2, lock.toBuilder().setKeyColumns(0, "code").build())).isGranted();
        send(trying(2, write("A"))).isGranted();
        send(trying(2, lock)).isRefused("LOCK_BUSY");
    }

    @Test
    void waitersAreServedInOrderOfArrival() {
        send(holding(1, write("a"))).isGranted();
        Call third = send(holding(3, write("a"))).isWaiting();
        Call second = send(holding(2, write("a"))).isWaiting();
        send(commit(1));
        third.isGranted();
        second.isWaiting();
        send(commit(3));
        second.isGranted();
    }

    @Test
    void laterReferencesDoNotStarveAnExclusiveWaiter() {
        send(holding(1, rows(LOCK_MODE_REFERENCE, "a"))).isGranted();
        Call exclusive = send(holding(2, rows(LOCK_MODE_EXCLUSIVE, "a"))).isWaiting();
        Call third = send(holding(3, rows(LOCK_MODE_REFERENCE, "a"))).isWaiting();
        Call fourth = send(holding(4, write("a"))).isWaiting();
        send(commit(1));
        exclusive.isGranted();
        send(commit(2));
        third.isGranted();
        fourth.isGranted();
    }

    @Test
    void anUpgradePassesThoseWhoWaitForItsOwner() {
        send(holding(1, rows(LOCK_MODE_REFERENCE, "a"))).isGranted();
        Call waiter = send(holding(2, rows(LOCK_MODE_EXCLUSIVE, "a"))).isWaiting();
        send(trying(1, rows(LOCK_MODE_EXCLUSIVE, "a"))).isGranted();
        send(trying(1, rows(LOCK_MODE_REFERENCE, "a"))).isGranted();
        send(Withdraw.newBuilder().setRequestId(waiter.id()));
        send(trying(3, rows(LOCK_MODE_REFERENCE, "a"))).isRefused("LOCK_BUSY");
    }

    @Test
    void aRequestGetsAllOfItsLocksOrNone() {
        send(holding(1, write("b"))).isGranted();
        send(trying(2, write("a", "b", "c"))).isRefused("LOCK_BUSY");
        assertThat(ledger.locks().size()).isEqualTo(1);
        Call all = send(holding(2, write("a", "b", "c", "a"))).isWaiting();
        assertThat(ledger.locks().holds()).isEqualTo(1);
        send(commit(1));
        all.isGranted();
        assertThat(ledger.locks().holds()).isEqualTo(3);
    }

    @Test
    void aTimeoutNamesTheHolderAndLetsTheNextIn() {
        send(holding(1, write("a"))).isGranted();
        Call first = send(holding(2, write("a", "b")).setWaitMillis(300));
        Call behind = send(holding(3, write("b"))).isWaiting();
        pass(299);
        first.isWaiting();
        pass(1);
        assertThat(first.isRefused("LOCK_TIMEOUT").getConflict())
                .isEqualTo(LockConflict.newBuilder()
                        .setSchema("shop")
                        .setTable("item")
                        .addKeyColumns("id")
                        .setHolderXid(xid(1))
                        .setHolderName("tx1")
                        .setWaitedMillis(300)
                        .build());
        behind.isGranted();
    }

    @Test
    void aWaiterThatGoesAwayLeavesNothing() {
        send(holding(1, write("a"))).isGranted();
        Call withdrawn = send(holding(2, write("a", "b")));
        Client leaving = serving("leaving");
        leaving.send(holding(3, write("a", "c")));
        leaving.send(turn(0, write("d"))).isGranted();
        Call ended = send(turn(4, write("a", "e")));

        send(Withdraw.newBuilder().setRequestId(withdrawn.id()));
        leaving.disconnect();
        send(rollback(4));

        withdrawn.isRefused("WITHDRAWN");
        ended.isRefused("NOT_ACTIVE");
        ended.says(STATUS_ROLLED_BACK);
        assertThat(ledger.locks().size()).isEqualTo(1);
        send(commit(1));
        assertThat(ledger.locks().size()).isZero();
        pass(2 * WAIT);
    }

    @Test
    void aTurnKeepsTheLockForItsOwnersNextRequest() {
        send(holding(1, write("a"))).isGranted();
        Call second = send(turn(2, write("a"))).isWaiting();
        Call third = send(turn(3, write("a"))).isWaiting();
        send(commit(1));
        second.isGranted();
        send(trying(4, write("a"))).isRefused("LOCK_BUSY");
        send(trying(2, write("a"))).isGranted();
        third.isWaiting();
        send(commit(2));
        third.isGranted();
    }

    @Test
    void aTurnEndsAfterASecondOrWithItsOwnersNextRequest() {
        send(turn(1, write("a"))).isGranted();
        Call second = send(turn(2, write("a")));
        Call third = send(turn(3, write("a")));
        Call fourth = send(turn(4, write("a")));
        pass(999);
        second.isWaiting();
        pass(1);
        second.isGranted();
        third.isWaiting();
        send(trying(2, write("elsewhere")));
        third.isGranted();
        send(commit(3));
        fourth.isGranted();
    }

    @Test
    void holdingPassesTurnsAndThoseWhoWaitForOne() {
        send(turn(1, write("a"))).isGranted();
        Call turn = send(turn(2, write("a"))).isWaiting();
        send(holding(3, write("a"))).isGranted();
        send(trying(1, write("a"))).isRefused("LOCK_BUSY");
        Call later = send(holding(4, write("a")));
        send(commit(3));
        later.isGranted();
        turn.isWaiting();
    }

    @Test
    void aLocalTransactionWaitsAndKeepsNothing() {
        send(holding(1, write("a"))).isGranted();
        Call local = send(turn(0, write("a")).setLocalOwner(7)).isWaiting();
        send(commit(1));
        local.isGranted();
        int records = journal.records.size();
        send(trying(0, write("a")).setLocalOwner(8)).isRefused("LOCK_BUSY");
        serving("other").send(trying(0, write("a")).setLocalOwner(7)).isRefused("LOCK_BUSY");
        send(trying(0, write("a")).setLocalOwner(7)).isGranted();
        assertThat(ledger.locks().size()).isZero();
        assertThat(client.session.localOwners).isEmpty();
        assertThat(journal.records).hasSize(records);
    }

    @Test
    void twoThreadsOfOneTransactionShareWhatOneIsGranted() {
        send(holding(1, write("a"))).isGranted();
        Call first = send(holding(2, write("a")));
        Call between = send(holding(3, write("a")));
        Call second = serving("participant").send(holding(2, write("a")));
        send(commit(1));
        first.isGranted();
        second.isGranted();
        between.isWaiting();
    }
}
