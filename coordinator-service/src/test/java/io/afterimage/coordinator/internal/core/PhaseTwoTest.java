package io.afterimage.coordinator.internal.core;

import static io.afterimage.coordinator.internal.testing.Messages.STOCK;
import static io.afterimage.coordinator.internal.testing.Messages.branch;
import static io.afterimage.coordinator.internal.testing.Messages.commit;
import static io.afterimage.coordinator.internal.testing.Messages.done;
import static io.afterimage.coordinator.internal.testing.Messages.forgotten;
import static io.afterimage.coordinator.internal.testing.Messages.holding;
import static io.afterimage.coordinator.internal.testing.Messages.result;
import static io.afterimage.coordinator.internal.testing.Messages.rollback;
import static io.afterimage.coordinator.internal.testing.Messages.serve;
import static io.afterimage.coordinator.internal.testing.Messages.trying;
import static io.afterimage.coordinator.internal.testing.Messages.write;
import static io.afterimage.coordinator.internal.testing.Messages.xid;
import static io.afterimage.protocol.internal.BranchOutcome.BRANCH_OUTCOME_BLOCKED;
import static io.afterimage.protocol.internal.BranchOutcome.BRANCH_OUTCOME_DONE;
import static io.afterimage.protocol.internal.BranchOutcome.BRANCH_OUTCOME_FAILED;
import static io.afterimage.protocol.internal.Status.STATUS_BLOCKED;
import static io.afterimage.protocol.internal.Status.STATUS_COMMITTED;
import static io.afterimage.protocol.internal.Status.STATUS_ROLLED_BACK;
import static io.afterimage.protocol.internal.Status.STATUS_ROLLING_BACK;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.afterimage.coordinator.internal.testing.Messages;
import io.afterimage.protocol.internal.Branch;
import io.afterimage.protocol.internal.BranchKey;
import io.afterimage.protocol.internal.BranchKind;
import io.afterimage.protocol.internal.BranchResult;
import io.afterimage.protocol.internal.FinishBranch;
import io.afterimage.protocol.internal.ForgetBranches;
import io.afterimage.protocol.internal.RestoredTable;
import io.afterimage.protocol.internal.RowsRestored;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class PhaseTwoTest extends CoreFixture {
    @BeforeEach
    void beginTwo() {
        begin(1, 2);
    }

    @Test
    void resourcesAreUndoneSideBySideAndLocksAreKeptToTheEnd() {
        Client bank = serving("bank", "account");
        send(branch(1, 1, write("a")));
        bank.send(branch(1, 2).setResource("account"));
        send(branch(1, 3));
        Call end = send(rollback(1));

        FinishBranch newest = client.order();
        FinishBranch account = bank.order();
        assertThat(newest.getBranch().getBranchId()).isEqualTo(3);
        send(done(newest));
        send(done(newest));
        send(done(client.order()));
        end.isWaiting();
        send(trying(2, write("a"))).isRefused("LOCK_BUSY");
        bank.send(done(account));
        end.says(STATUS_ROLLED_BACK);
        send(trying(2, write("a"))).isGranted();
    }

    @Test
    void aResultOutOfTurnOrForAnUndecidedTransactionIsIgnored() {
        send(branch(1, 1));
        send(branch(1, 2));
        BranchResult.Builder early = BranchResult.newBuilder()
                .setBranch(BranchKey.newBuilder().setXid(xid(1)).setBranchId(1))
                .setOutcome(BRANCH_OUTCOME_DONE);
        send(early);
        send(rollback(1));
        send(early);
        assertThat(ledger.find(xid(1)).branches()).hasSize(2);
    }

    @Test
    void failuresAreRetriedWithGrowingPauses() {
        send(branch(1, 1));
        Call end = send(rollback(1));
        int attempts = 0;
        for (int elapsed = 0; elapsed < 20_000; elapsed += 10) {
            for (FinishBranch order : client.orders()) {
                attempts++;
                send(result(order, BRANCH_OUTCOME_FAILED).setDetail("database is down"));
            }
            pass(10);
        }
        assertThat(attempts).isBetween(10, 17);
        assertThat(end.says(STATUS_ROLLING_BACK).getObstaclesList())
                .containsExactly("Resource stock: database is down");
    }

    @Test
    void theRegistrarIsAskedFirstAndAnotherWhenItIsSilentOrGone() {
        Client registrar = serving("registrar", STOCK);
        registrar.send(branch(1, 1));
        send(rollback(1));
        FinishBranch order = registrar.order();
        pass(29_999);
        assertThat(client.orders()).isEmpty();
        pass(100);
        assertThat(client.order()).isEqualTo(order);
        client.disconnect();
        assertThat(registrar.order()).isEqualTo(order);
    }

    @Test
    void aRollbackWaitsForAnInstanceOnTheSameDatabase() {
        send(serve(STOCK).setDatabaseId("first"));
        send(branch(1, 1));
        send(serve(STOCK).setStop(true));
        send(rollback(1));
        assertThat(stateOf(1).getObstacles(0)).contains("no connected application");
        send(serve(STOCK).setDatabaseId("second"));
        assertThat(client.orders()).isEmpty();
        assertThat(stateOf(1).getObstacles(0)).contains("another database");
        Client right = serving("right");
        right.send(serve(STOCK).setDatabaseId("first"));
        right.send(done(right.order()));
        assertThat(stateOf(1).getStatus()).isEqualTo(STATUS_ROLLED_BACK);
    }

    @Test
    void aBlockedBranchHoldsUpItsResourceAloneAndHealsByItself() {
        Client bank = serving("bank", "account");
        send(branch(1, 1));
        send(branch(1, 2, write("a")));
        bank.send(branch(1, 3).setResource("account"));
        Call end = send(rollback(1));
        send(result(client.order(), BRANCH_OUTCOME_BLOCKED).setDetail("item.price changed"));
        end.isWaiting();
        bank.send(done(bank.order()));
        assertThat(end.says(STATUS_BLOCKED).getObstaclesList()).containsExactly("Resource stock: item.price changed");

        restartFromSnapshot();
        send(rollback(1)).says(STATUS_BLOCKED);
        send(trying(2, write("a"))).isRefused("LOCK_BUSY");
        send(result(client.order(), BRANCH_OUTCOME_BLOCKED).setDetail("item.price changed"));
        pass(9999);
        assertThat(client.orders()).isEmpty();
        pass(1);
        send(done(client.order()));
        assertThat(stateOf(1).getStatus()).isEqualTo(STATUS_ROLLING_BACK);
        send(done(client.order()));
        assertThat(stateOf(1).getStatus()).isEqualTo(STATUS_ROLLED_BACK);
    }

    @Test
    void aClientHasABoundedNumberOfOrders() {
        for (int transaction = 10; transaction < 110; transaction++) {
            send(branch(transaction, 1).setBegin(Messages.begin(transaction, now)));
            send(rollback(transaction));
        }
        List<FinishBranch> first = client.orders();
        assertThat(first).hasSize(64);
        first.forEach(order -> send(done(order)));
        assertThat(client.orders()).hasSize(36);
    }

    @Test
    void restoredRowsGoToTheResourcesOtherClients() {
        Client cache = serving("cache", STOCK);
        Client unrelated = serving("bank", "account");
        send(branch(1, 1));
        send(rollback(1));
        RowsRestored rows = RowsRestored.newBuilder()
                .setResource(STOCK)
                .addTables(RestoredTable.newBuilder()
                        .setTable("item")
                        .addKeyColumns("id")
                        .addKeyValues("private-42"))
                .build();
        send(done(client.order()).setRestored(rows));
        assertThat(cache.restored()).containsExactly(rows);
        assertThat(client.restored()).isEmpty();
        assertThat(unrelated.restored()).isEmpty();
        assertThat(ByteString.copyFrom(journal.records).toStringUtf8())
                .contains("tx1")
                .doesNotContain("private-42");
    }

    @Test
    void committedBranchesAreForgottenInBatchesUntilAcknowledged() {
        send(branch(1, 1));
        send(branch(2, 2));
        send(commit(1));
        send(commit(2));
        pass(200);
        List<ForgetBranches> first = client.forgets();
        assertThat(first)
                .singleElement()
                .extracting(ForgetBranches::getBranchesCount)
                .isEqualTo(2);
        assertThat(client.orders()).isEmpty();

        pass(5200);
        assertThat(client.forgets()).isEqualTo(first);
        send(forgotten(first.get(0)).removeBranches(1));
        restartFromSnapshot();
        pass(200);
        ForgetBranches rest = client.forgets().get(0);
        assertThat(rest.getBranchesList()).containsExactly(first.get(0).getBranches(1));
        send(forgotten(rest));
        start();
        pass(20_000);
        assertThat(client.forgets()).isEmpty();
    }

    @Test
    void aBranchOfAnotherKindIsToldOfTheCommit() {
        send(holding(1, write("a")).setBranch(Branch.newBuilder().setId(1).setKind(BranchKind.BRANCH_KIND_TCC)));
        send(commit(1)).isWaiting();
        restartFromSnapshot();
        send(trying(2, write("a"))).isGranted();
        FinishBranch order = client.order();
        assertThat(order.getCommit()).isTrue();
        send(done(order));
        assertThat(ledger.find(xid(1))).isNull();
        assertThat(stateOf(1).getStatus()).isEqualTo(STATUS_COMMITTED);
    }
}
