package io.afterimage.coordinator.internal.core;

import static io.afterimage.coordinator.internal.operations.Command.Verb.KEEP;
import static io.afterimage.coordinator.internal.operations.Command.Verb.PAUSE;
import static io.afterimage.coordinator.internal.operations.Command.Verb.RESTORE;
import static io.afterimage.coordinator.internal.operations.Command.Verb.RESUME;
import static io.afterimage.coordinator.internal.operations.Command.Verb.RETRY;
import static io.afterimage.coordinator.internal.operations.Command.Verb.ROLL_BACK;
import static io.afterimage.coordinator.internal.operations.Command.Verb.SETTLE;
import static io.afterimage.coordinator.internal.testing.Messages.STOCK;
import static io.afterimage.coordinator.internal.testing.Messages.begin;
import static io.afterimage.coordinator.internal.testing.Messages.branch;
import static io.afterimage.coordinator.internal.testing.Messages.commit;
import static io.afterimage.coordinator.internal.testing.Messages.done;
import static io.afterimage.coordinator.internal.testing.Messages.result;
import static io.afterimage.coordinator.internal.testing.Messages.rollback;
import static io.afterimage.coordinator.internal.testing.Messages.step;
import static io.afterimage.coordinator.internal.testing.Messages.turn;
import static io.afterimage.coordinator.internal.testing.Messages.write;
import static io.afterimage.coordinator.internal.testing.Messages.xid;
import static io.afterimage.protocol.internal.BranchKind.BRANCH_KIND_SAGA;
import static io.afterimage.protocol.internal.BranchKind.BRANCH_KIND_XA;
import static io.afterimage.protocol.internal.BranchOutcome.BRANCH_OUTCOME_BLOCKED;
import static io.afterimage.protocol.internal.BranchOutcome.BRANCH_OUTCOME_FAILED;
import static io.afterimage.protocol.internal.ResolveOutcome.RESOLVE_OUTCOME_CHANGED;
import static io.afterimage.protocol.internal.ResolveOutcome.RESOLVE_OUTCOME_DONE;
import static io.afterimage.protocol.internal.Status.STATUS_BLOCKED;
import static io.afterimage.protocol.internal.Status.STATUS_COMMITTED;
import static io.afterimage.protocol.internal.Status.STATUS_ROLLED_BACK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.afterimage.coordinator.internal.operations.Action;
import io.afterimage.coordinator.internal.operations.Action.Result;
import io.afterimage.coordinator.internal.operations.Command;
import io.afterimage.coordinator.internal.operations.Inspection;
import io.afterimage.coordinator.internal.operations.OperationRefused;
import io.afterimage.coordinator.internal.operations.OperationRefused.Reason;
import io.afterimage.coordinator.internal.operations.Timeline;
import io.afterimage.coordinator.internal.testing.Log;
import io.afterimage.protocol.internal.BranchInspected;
import io.afterimage.protocol.internal.BranchResolved;
import io.afterimage.protocol.internal.InspectedColumn;
import io.afterimage.protocol.internal.InspectedRow;
import io.afterimage.protocol.internal.Resolution;
import io.afterimage.protocol.internal.ResolveBranch;
import io.afterimage.protocol.internal.ResolveOutcome;
import io.afterimage.protocol.internal.RowsRestored;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CommandsTest extends CoreFixture {
    private static final String SEEN = "fingerprint";

    @Test
    void valuesPassThroughAndAreNeitherStoredNorLogged() {
        try (Log log = new Log()) {
            block(1, "a");
            CompletableFuture<Inspection> answer = operate(commands -> commands.inspect(xid(1), 1));
            BranchInspected.Builder rows = inspected(SEEN)
                    .setTotalRows(7)
                    .addRows(InspectedRow.newBuilder()
                            .setSchema("shop")
                            .setTable("item")
                            .setKey("id = secret")
                            .addColumns(InspectedColumn.newBuilder()
                                    .setName("price")
                                    .setBefore("")
                                    .setPresent("secret")
                                    .setConflict(true)));
            serving("not asked", STOCK).send(rows);
            assertThat(answer).isNotDone();
            send(rows);

            assertThat(answer.join().totalRows()).isEqualTo(7);
            assertThat(answer.join().rows().get(0).columns())
                    .containsExactly(new Inspection.Column("price", "", null, "secret", true));
            assertThat(log.lines()).noneMatch(line -> line.contains("secret"));
            assertThat(journal.records)
                    .noneMatch(record -> record.toStringUtf8().contains("secret"));
        }
    }

    @Test
    void anInspectionThatFailsSaysWhy() {
        block(1, "a");
        CompletableFuture<Inspection> failed = operate(commands -> commands.inspect(xid(1), 1));
        send(inspected("").setFailure("no connection"));
        assertThatThrownBy(failed::join).hasMessageContaining("shop cannot read the rows: no connection");
        CompletableFuture<Inspection> abandoned = operate(commands -> commands.inspect(xid(1), 1));
        client.disconnect();
        assertThatThrownBy(abandoned::join).hasMessageContaining("shop went away");
        assertRefused(Reason.UNAVAILABLE, KEEP, 1, 1, SEEN);
        assertRefused(Reason.UNAVAILABLE, RETRY, 1, 1, "");
    }

    @ParameterizedTest
    @CsvSource({"KEEP, RESOLUTION_KEEP_PRESENT, KEPT", "RESTORE, RESOLUTION_RESTORE_ANYWAY, RESTORED"})
    void aResolutionFinishesTheBranchAndLeavesARecord(Command.Verb verb, Resolution resolution, Timeline.State state) {
        block(1, "a");
        Call waiter = send(turn(0, write("a")).setWaitMillis(60_000));
        Client cache = serving("cache", STOCK);
        CompletableFuture<Action> answer = command(verb, 1, 1, SEEN);
        ResolveBranch order = client.resolutions().get(0);
        assertThat(order)
                .extracting(ResolveBranch::getResolution, ResolveBranch::getFingerprint)
                .containsExactly(resolution, SEEN);
        assertRefused(Reason.WRONG_STATE, SETTLE, 1, 1, "");
        pass(20_000);
        assertThat(client.orders()).isEmpty();

        send(resolved(order, RESOLVE_OUTCOME_DONE)
                .setRestored(RowsRestored.newBuilder().setEverything(true)));
        waiter.isGranted();
        assertThat(cache.restored()).hasSize(1);
        assertThat(answer.join())
                .isEqualTo(new Action(
                        now - 20_000, "operator", verb, xid(1), "tx1", 1, STOCK, "a comment", Result.DONE, ""));
        assertThat(core.views().transaction(xid(1)).branches().get(0).state()).isEqualTo(state);
        restartFromSnapshot();
        assertThat(record()).containsExactly(answer.join());
    }

    @Test
    void rowsThatChangedAgainStayBlocked() {
        block(1, "a");
        CompletableFuture<Action> restore = command(RESTORE, 1, 1, SEEN);
        send(resolved(client.resolutions().get(0), RESOLVE_OUTCOME_CHANGED));
        CompletableFuture<Action> retry = command(RETRY, 1, 1, SEEN);
        send(inspected("another"));

        assertThat(List.of(restore.join(), retry.join())).allMatch(action -> action.result() == Result.CHANGED);
        assertThat(client.orders()).isEmpty();
        assertThat(stateOf(1).getStatus()).isEqualTo(STATUS_BLOCKED);
        pass(10_000);
        assertThat(client.orders()).hasSize(1);
    }

    @Test
    void anOrderThatIsOutAtACrashIsOnRecord() {
        block(1, "a");
        var unanswered = command(KEEP, 1, 1, SEEN);
        start();
        assertThat(unanswered).isNotDone();
        assertThat(record()).extracting(Action::verb, Action::result).containsExactly(tuple(KEEP, Result.UNANSWERED));
        send(done(client.order()));
        assertThat(stateOf(1).getStatus()).isEqualTo(STATUS_ROLLED_BACK);
    }

    @Test
    void aRetryIsAnsweredAfterItsAttempt() {
        block(1, "a");
        CompletableFuture<Action> first = command(RETRY, 1, 1, "");
        send(result(client.order(), BRANCH_OUTCOME_BLOCKED).setDetail("still"));
        assertThat(first.join()).extracting(Action::result, Action::detail).containsExactly(Result.FAILED, "still");

        CompletableFuture<Action> second = command(RETRY, 1, 1, SEEN);
        send(inspected(SEEN));
        assertThat(second).isNotDone();
        send(done(client.order()));
        assertThat(second.join().result()).isEqualTo(Result.DONE);
    }

    @Test
    void aPauseOutlivesARestartAndAllowsSingleAttempts() {
        block(1, "a");
        command(PAUSE, 1, 0, "").join();
        pass(60_000);
        assertThat(client.orders()).isEmpty();
        restartFromSnapshot();
        assertThat(client.orders()).isEmpty();

        var retry = command(RETRY, 1, 1, "");
        send(result(client.order(), BRANCH_OUTCOME_FAILED));
        pass(60_000);
        assertThat(retry).isDone();
        assertThat(client.orders()).isEmpty();
        command(RESUME, 1, 0, "").join();
        assertThat(client.orders()).hasSize(1);
    }

    @Test
    void anOperatorRollsBackAnOpenTransaction() {
        begin(1);
        send(branch(1, 1, write("a")));
        assertThat(command(ROLL_BACK, 1, 0, "").join().result()).isEqualTo(Result.DONE);
        send(done(client.order()));
        assertThat(send(commit(1)).says(STATUS_ROLLED_BACK).getRollbackReason())
                .isEqualTo("Operator operator rolled it back.");
    }

    @Test
    void aSettledStepLetsTheNextRunAndItsFenceGo() {
        begin(1);
        send(step(1, 1, BRANCH_KIND_SAGA, STOCK));
        send(step(1, 2, BRANCH_KIND_SAGA, STOCK));
        send(rollback(1));
        assertRefused(Reason.WRONG_STATE, SETTLE, 1, 2, "");
        send(result(client.order(), BRANCH_OUTCOME_FAILED));
        assertRefused(Reason.WRONG_STATE, SETTLE, 1, 1, "");
        assertRefused(Reason.WRONG_STATE, KEEP, 1, 2, SEEN);

        assertThat(command(SETTLE, 1, 2, "").join().result()).isEqualTo(Result.DONE);
        assertThat(client.resolutions()).extracting(ResolveBranch::getKind).containsExactly(BRANCH_KIND_SAGA);
        assertThat(client.order().getBranch().getBranchId()).isEqualTo(1);
    }

    @Test
    void theCommitOfASettledXaBranchOutlivesOtherOutcomes() {
        begin(1);
        send(step(1, 1, BRANCH_KIND_XA, "gone"));
        send(commit(1));
        command(SETTLE, 1, 1, "").join();
        now += Duration.ofDays(1).toMillis();
        restartFromSnapshot();
        assertThat(ledger.outcomes().find(xid(1))).isNull();
        assertThat(stateOf(1).getStatus()).isEqualTo(STATUS_COMMITTED);
    }

    @Test
    void aRefusedCommandLeavesNoRecord() {
        block(1, "a");
        begin(2, 3);
        send(commit(3));
        assertRefused(Reason.NOT_FOUND, ROLL_BACK, 9, 0, "");
        assertRefused(Reason.NOT_FOUND, RETRY, 1, 9, "");
        assertRefused(Reason.MALFORMED, KEEP, 1, 1, "");
        assertRefused(Reason.WRONG_STATE, ROLL_BACK, 1, 0, "");
        assertRefused(Reason.WRONG_STATE, PAUSE, 2, 0, "");
        assertRefused(Reason.WRONG_STATE, ROLL_BACK, 3, 0, "");
        assertThat(record()).isEmpty();
    }

    private List<Action> record() {
        return core.views().actions("", 0, 10).items();
    }

    private BranchInspected.Builder inspected(String fingerprint) {
        return BranchInspected.newBuilder()
                .setQuestionId(client.inspection().getQuestionId())
                .setFingerprint(fingerprint);
    }

    private static BranchResolved.Builder resolved(ResolveBranch order, ResolveOutcome outcome) {
        return BranchResolved.newBuilder().setQuestionId(order.getQuestionId()).setOutcome(outcome);
    }

    private void assertRefused(Reason reason, Command.Verb verb, long transaction, long branch, String fingerprint) {
        assertThatThrownBy(() -> command(verb, transaction, branch, fingerprint).isDone())
                .isInstanceOfSatisfying(
                        OperationRefused.class,
                        refused -> assertThat(refused.reason()).isEqualTo(reason));
    }
}
