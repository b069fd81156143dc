package io.afterimage.coordinator.internal.core;

import static io.afterimage.coordinator.internal.testing.Messages.ACTION;
import static io.afterimage.coordinator.internal.testing.Messages.STOCK;
import static io.afterimage.coordinator.internal.testing.Messages.begin;
import static io.afterimage.coordinator.internal.testing.Messages.branch;
import static io.afterimage.coordinator.internal.testing.Messages.commit;
import static io.afterimage.coordinator.internal.testing.Messages.done;
import static io.afterimage.coordinator.internal.testing.Messages.result;
import static io.afterimage.coordinator.internal.testing.Messages.rollback;
import static io.afterimage.coordinator.internal.testing.Messages.serve;
import static io.afterimage.coordinator.internal.testing.Messages.step;
import static io.afterimage.coordinator.internal.testing.Messages.trying;
import static io.afterimage.coordinator.internal.testing.Messages.write;
import static io.afterimage.protocol.internal.BranchKind.BRANCH_KIND_SAGA;
import static io.afterimage.protocol.internal.BranchKind.BRANCH_KIND_TCC;
import static io.afterimage.protocol.internal.BranchKind.BRANCH_KIND_XA;
import static io.afterimage.protocol.internal.BranchOutcome.BRANCH_OUTCOME_FAILED;
import static io.afterimage.protocol.internal.Status.STATUS_COMMITTED;
import static io.afterimage.protocol.internal.Status.STATUS_ROLLED_BACK;
import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.coordinator.internal.testing.Messages;
import io.afterimage.protocol.internal.Acquire;
import io.afterimage.protocol.internal.CoordinatorMessage;
import io.afterimage.protocol.internal.FinishBranch;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class BranchKindsTest extends CoreFixture {
    private static final String BANK = "bank";

    @BeforeEach
    void serveTheBankToo() {
        send(serve(BANK));
        begin(1);
    }

    @Test
    void aCommitIsAnsweredWhenTccAndXaAreFinishedAndDoesNotWaitForASaga() {
        send(branch(1, 1, write("a")));
        send(step(1, 2, BRANCH_KIND_SAGA, STOCK));
        send(step(1, 3, BRANCH_KIND_TCC, STOCK));
        send(step(1, 4, BRANCH_KIND_XA, STOCK));
        Call commit = send(commit(1)).isWaiting();
        List<FinishBranch> orders = client.orders();
        assertThat(idsOf(orders)).containsExactly(2L, 3L, 4L);
        assertThat(orders)
                .allMatch(order -> order.getCommit() && order.getAction().equals(ACTION));
        send(trying(0, write("a"))).isGranted();

        send(done(orders.get(1)));
        commit.isWaiting();
        send(done(orders.get(2)));
        assertThat(commit.says(STATUS_COMMITTED).getObstaclesList()).isEmpty();
        assertThat(ledger.transactions()).hasSize(1);
        send(done(orders.get(0)));
        assertThat(ledger.transactions()).isEmpty();
    }

    @Test
    void aCommitThatCannotBeFinishedIsAnsweredAtOnceAndIsNeverForgotten() {
        send(step(1, 1, BRANCH_KIND_XA, BANK));
        Call commit = send(commit(1));
        send(result(client.order(), BRANCH_OUTCOME_FAILED).setDetail("no connection"));
        assertThat(commit.says(STATUS_COMMITTED).getObstaclesList()).containsExactly("Resource bank: no connection");

        restartFromSnapshot();
        now += Duration.ofDays(30).toMillis();
        assertThat(send(commit(1)).says(STATUS_COMMITTED).getObstacles(0)).contains("no connected application");
        send(serve(BANK));
        assertThat(client.order().getCommit()).isTrue();
    }

    @Test
    void compensationsRunNewestFirstAcrossResourcesAndRestarts() {
        send(step(1, 1, BRANCH_KIND_SAGA, STOCK));
        send(step(1, 2, BRANCH_KIND_SAGA, BANK));
        send(step(1, 3, BRANCH_KIND_SAGA, STOCK));
        send(step(1, 4, BRANCH_KIND_TCC, STOCK));
        send(rollback(1));
        for (long id = 4; id >= 1; id--) {
            restartFromSnapshot();
            send(serve(BANK));
            FinishBranch order = client.order();
            assertThat(order.getBranch().getBranchId()).isEqualTo(id);
            send(done(order));
        }
        assertThat(stateOf(1).getStatus()).isEqualTo(STATUS_ROLLED_BACK);
    }

    @Test
    void aFailingCompensationHoldsNoLocksAndIsRepeatedAtLeastOnceAMinute() {
        send(step(1, 1, BRANCH_KIND_SAGA, STOCK));
        send(branch(1, 2, write("a")));
        send(rollback(1));
        send(trying(0, write("a"))).isRefused("LOCK_BUSY");
        send(done(client.order()));
        send(trying(0, write("a"))).isGranted();

        long pause = 0;
        for (int attempt = 0; attempt < 15; attempt++) {
            send(result(client.order(), BRANCH_OUTCOME_FAILED));
            for (pause = 0; client.received.stream().noneMatch(CoordinatorMessage::hasFinishBranch); pause += 500) {
                pass(500);
            }
        }
        assertThat(pause).isBetween(30_000L, 60_000L);
    }

    @Test
    void anXaBranchIsRolledBackAtOnceAsAnUndoMayNeedItsRows() {
        send(step(1, 1, BRANCH_KIND_XA, STOCK));
        send(branch(1, 2, write("a")));
        send(step(1, 3, BRANCH_KIND_XA, STOCK));
        send(rollback(1));
        assertThat(idsOf(client.orders())).containsExactlyInAnyOrder(1L, 2L, 3L);
    }

    @Test
    void onlyPreparedXaBranchesCommit() {
        begin(2);
        send(pending(1));
        send(pending(2));
        send(step(2, 1, BRANCH_KIND_XA, STOCK)).isGranted();
        send(pending(2)).isGranted();
        restartFromSnapshot();

        send(commit(1));
        assertThat(client.order().getCommit()).isFalse();
        assertThat(stateOf(1).getRollbackReason()).contains("stock was not prepared");
        send(step(1, 1, BRANCH_KIND_XA, STOCK)).isRefused("NOT_ACTIVE");
        send(commit(2));
        assertThat(client.order().getCommit()).isTrue();
    }

    @Test
    void aStepGoesOnlyToAClientThatHasIt() {
        send(step(1, 1, BRANCH_KIND_TCC, STOCK));
        send(serve(STOCK).clearActions());
        send(rollback(1));
        assertThat(client.orders()).isEmpty();
        assertThat(stateOf(1).getObstacles(0)).contains("no connected application has step " + ACTION);
        assertThat(serving("payments", STOCK).order().getAction()).isEqualTo(ACTION);
    }

    @Test
    void aBranchNamesItsOwnDatabase() {
        Acquire.Builder branch = branch(1, 1, write("a"));
        branch.getBranchBuilder().setDatabaseId("one");
        send(branch);
        restartFromSnapshot();
        send(serve(STOCK).setDatabaseId("two"));
        send(rollback(1));
        assertThat(client.orders()).isEmpty();

        send(serve(STOCK).setDatabaseId("one"));
        assertThat(client.order().getDatabaseId()).isEqualTo("one");
    }

    @Test
    void aSagaRunsForDaysAndAnotherClientEndsIt() {
        send(step(2, 1, BRANCH_KIND_SAGA, STOCK)
                .setBegin(Messages.begin(2, now)
                        .setTimeoutMillis(Duration.ofDays(7).toMillis())));
        now += Duration.ofDays(6).toMillis();
        restartFromSnapshot();
        serving("another").send(commit(2)).says(STATUS_COMMITTED);
    }

    @Test
    void branchesWithoutLocksAreLimitedToo() {
        start("limit.locks", "2");
        begin(2);
        send(step(1, 1, BRANCH_KIND_SAGA, STOCK)).isGranted();
        send(step(2, 1, BRANCH_KIND_SAGA, STOCK)).isGranted();
        assertThat(send(step(2, 2, BRANCH_KIND_SAGA, STOCK)).isRefused("LIMIT").getMessage())
                .contains("limit.locks");
        send(commit(1));
        send(done(client.order()));
        send(step(2, 2, BRANCH_KIND_SAGA, STOCK)).isGranted();
    }

    @Test
    void malformedStepsAreRefused() {
        Acquire.Builder step = step(1, 1, BRANCH_KIND_TCC, STOCK);
        step.getBranchBuilder().setPending(true);
        send(step).isRefused("MALFORMED");
        step.getBranchBuilder().setPending(false).setAction("a".repeat(129));
        send(step).isRefused("MALFORMED");
        send(serve(STOCK).addActions("line\nbreak")).isRefused("MALFORMED");
        send(serve(STOCK).addAllActions(Collections.nCopies(1000, "a"))).isRefused("MALFORMED");
    }

    private static Acquire.Builder pending(long transaction) {
        Acquire.Builder step = step(transaction, 1, BRANCH_KIND_XA, STOCK);
        step.getBranchBuilder().setPending(true);
        return step;
    }

    private static List<Long> idsOf(List<FinishBranch> orders) {
        return orders.stream().map(order -> order.getBranch().getBranchId()).toList();
    }
}
