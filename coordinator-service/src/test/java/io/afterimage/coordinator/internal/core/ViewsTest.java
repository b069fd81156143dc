package io.afterimage.coordinator.internal.core;

import static io.afterimage.coordinator.internal.testing.Messages.STOCK;
import static io.afterimage.coordinator.internal.testing.Messages.begin;
import static io.afterimage.coordinator.internal.testing.Messages.branch;
import static io.afterimage.coordinator.internal.testing.Messages.commit;
import static io.afterimage.coordinator.internal.testing.Messages.done;
import static io.afterimage.coordinator.internal.testing.Messages.holding;
import static io.afterimage.coordinator.internal.testing.Messages.result;
import static io.afterimage.coordinator.internal.testing.Messages.rollback;
import static io.afterimage.coordinator.internal.testing.Messages.rows;
import static io.afterimage.coordinator.internal.testing.Messages.step;
import static io.afterimage.coordinator.internal.testing.Messages.write;
import static io.afterimage.coordinator.internal.testing.Messages.xid;
import static io.afterimage.protocol.internal.BranchKind.BRANCH_KIND_TCC;
import static io.afterimage.protocol.internal.BranchOutcome.BRANCH_OUTCOME_BLOCKED;
import static io.afterimage.protocol.internal.LockMode.LOCK_MODE_REFERENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.afterimage.coordinator.internal.operations.Figures;
import io.afterimage.coordinator.internal.operations.HeldLocks;
import io.afterimage.coordinator.internal.operations.Histogram;
import io.afterimage.coordinator.internal.operations.OperationRefused;
import io.afterimage.coordinator.internal.operations.Page;
import io.afterimage.coordinator.internal.operations.Resource;
import io.afterimage.coordinator.internal.operations.Search;
import io.afterimage.coordinator.internal.operations.Status;
import io.afterimage.coordinator.internal.operations.Summary;
import io.afterimage.coordinator.internal.operations.Timeline;
import io.afterimage.coordinator.internal.operations.Trouble;
import io.afterimage.coordinator.internal.operations.Wait;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class ViewsTest extends CoreFixture {
    @Test
    void aSearchListsTheOpenOldestFirstAndThenTheEndedNewestFirst() {
        begin(1, 2, 3, 4);
        send(branch(2, 1, write("b")));
        send(commit(2));
        send(rollback(3));
        block(15, "a");
        restartFromSnapshot();

        assertThat(names("", Set.of(), "")).containsExactly("tx1", "tx4", "tx15", "tx3", "tx2");
        assertThat(names(" X1", Set.of(), "")).containsExactly("tx1", "tx15");
        assertThat(names(xid(3), Set.of(), "")).containsExactly("tx3");
        assertThat(names("", Set.of(Status.BLOCKED, Status.ROLLED_BACK), "")).containsExactly("tx15", "tx3");
        assertThat(names("", Set.of(), STOCK)).containsExactly("tx15", "tx2");
        Page<Summary> page = core.views().transactions(new Search("", Set.of(), ""), 2, 2);
        assertThat(page.total()).isEqualTo(5);
        assertThat(page.items()).extracting(Summary::name).containsExactly("tx15", "tx3");
        assertThatThrownBy(() -> core.views().waits(0, 1001)).isInstanceOf(OperationRefused.class);
    }

    @Test
    void aTimelineSurvivesASnapshot() {
        long began = now;
        begin(1);
        for (long id = 1; id <= 3; id++) {
            pass(10);
            send(branch(1, id, write("a")));
        }
        send(rollback(1));
        pass(10);
        send(done(client.order()));
        send(result(client.order(), BRANCH_OUTCOME_BLOCKED).setDetail("changed"));
        pass(10);
        restartFromSnapshot();

        Timeline timeline = core.views().transaction(xid(1));
        assertThat(timeline.summary())
                .isEqualTo(new Summary(xid(1), "tx1", Status.BLOCKED, began, 0, 3, List.of(STOCK), false));
        assertThat(timeline)
                .extracting(Timeline::initiator, Timeline::decidedAt, Timeline::locks)
                .containsExactly("shop", began + 30, 1L);
        assertThat(timeline.branches())
                .extracting(
                        Timeline.Branch::state,
                        Timeline.Branch::registeredAt,
                        Timeline.Branch::finishedAt,
                        Timeline.Branch::detail)
                .containsExactly(
                        tuple(Timeline.State.PENDING, began + 10, 0L, ""),
                        tuple(Timeline.State.BLOCKED, began + 20, 0L, "changed"),
                        tuple(Timeline.State.ROLLED_BACK, began + 30, began + 40, ""));
        assertThat(core.views().troubles(10).items()).extracting(Trouble::since).containsExactly(began + 40);
    }

    @Test
    void troublesAreTheBlockedAndThenTheFailing() {
        begin(1);
        send(step(1, 1, BRANCH_KIND_TCC, "bank"));
        send(commit(1));
        long failingSince = now;
        pass(100);
        block(2, "a");
        pass(100);

        assertThat(core.views().troubles(10).items())
                .extracting(
                        trouble -> trouble.transaction().status(),
                        trouble -> trouble.branch().state(),
                        Trouble::since)
                .containsExactly(
                        tuple(Status.BLOCKED, Timeline.State.BLOCKED, failingSince + 100),
                        tuple(Status.COMMITTING, Timeline.State.FAILING, failingSince));
        assertThat(core.views().figures())
                .extracting(Figures::open, Figures::blocked, Figures::failing)
                .containsExactly(2L, 1L, 1L);
        assertThat(core.views().resources())
                .containsExactly(new Resource("bank", List.of(), 0), new Resource(STOCK, List.of("shop"), 0));
    }

    @Test
    void locksWaitsAndFigures() {
        begin(1, 2, 3);
        send(branch(1, 1, write("a", "b"), rows(LOCK_MODE_REFERENCE, "p"), write("c")));
        Call second = send(holding(2, write("a")));
        send(holding(3, write("a")).setWaitMillis(20));
        HeldLocks.Key key = new HeldLocks.Key(STOCK, "shop", "item", List.of("id"));
        assertThat(core.views().locks("", STOCK, "item", 0, 10).items())
                .containsExactly(
                        new HeldLocks(xid(1), "tx1", key, HeldLocks.Mode.WRITE, 3),
                        new HeldLocks(xid(1), "tx1", key, HeldLocks.Mode.REFERENCE, 1));
        assertThat(core.views().locks(xid(2), "", "", 0, 10).total()).isZero();
        assertThat(core.views().locks("", "", "other", 0, 10).total()).isZero();
        assertThat(core.views().waits(1, 10).items())
                .containsExactly(new Wait(
                        xid(3),
                        "tx3",
                        now,
                        key,
                        List.of(new Wait.Holder(xid(1), "tx1"), new Wait.Holder(xid(2), "tx2"))));

        pass(30);
        send(commit(1));
        assertThat(second.reply().getWaitedMillis()).isEqualTo(30);
        Figures figures = core.views().figures();
        assertThat(figures)
                .extracting(Figures::committed, Figures::open, Figures::locks, Figures::waiters, Figures::undoBacklog)
                .containsExactly(1L, 2L, 1L, 0L, 1L);
        assertThat(figures.lockRefusals()).containsEntry("timeout", 1L);
        assertThat(figures.lockWait().sumMicros()).isEqualTo(50_000);
        assertThat(figures.duration().counts().get(Histogram.BOUNDS_MICROS.indexOf(50_000L)))
                .isEqualTo(1);
        assertThat(figures.oldest().name()).isEqualTo("tx2");
        assertThat(core.views().transaction(xid(1)).branches())
                .extracting(Timeline.Branch::state)
                .containsExactly(Timeline.State.COMMITTED);
    }

    private List<String> names(String text, Set<Status> statuses, String resource) {
        return core.views().transactions(new Search(text, statuses, resource), 0, 100).items().stream()
                .map(Summary::name)
                .toList();
    }
}
