package io.afterimage.client.internal;

import static io.afterimage.client.internal.ScriptedCoordinator.state;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

import io.afterimage.RollbackBlockedException;
import io.afterimage.internal.Condition;
import io.afterimage.internal.RestoredKeys;
import io.afterimage.internal.RuntimeListener;
import io.afterimage.internal.Transaction;
import io.afterimage.protocol.internal.BranchInspected;
import io.afterimage.protocol.internal.BranchKind;
import io.afterimage.protocol.internal.BranchOutcome;
import io.afterimage.protocol.internal.BranchResolved;
import io.afterimage.protocol.internal.BranchResult;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.CoordinatorMessage;
import io.afterimage.protocol.internal.FinishBranch;
import io.afterimage.protocol.internal.InspectBranch;
import io.afterimage.protocol.internal.InspectedColumn;
import io.afterimage.protocol.internal.Reply;
import io.afterimage.protocol.internal.Resolution;
import io.afterimage.protocol.internal.ResolveBranch;
import io.afterimage.protocol.internal.ResolveOutcome;
import io.afterimage.protocol.internal.Status;
import io.afterimage.recorder.internal.spi.BranchKey;
import io.afterimage.recorder.internal.spi.RestoredRows;
import io.afterimage.recorder.internal.spi.TableName;
import io.afterimage.recorder.internal.spi.UndoOutcome;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PhaseTwoTest extends EngineFixture {
    private static final String XID = "A".repeat(26);

    private final ScriptedResource bank = new ScriptedResource("bank");

    private void orderUndo(String resource, String xid) {
        FinishBranch.Builder order =
                FinishBranch.newBuilder().setResource(resource).setKind(BranchKind.BRANCH_KIND_AT);
        order.getBranchBuilder().setXid(xid).setBranchId(resource.hashCode());
        coordinator.send(CoordinatorMessage.newBuilder().setFinishBranch(order));
    }

    private void serveAndWait(ScriptedResource resource) {
        serve(resource);
        awaitMessages(
                message -> message.getServe().getDatabaseId().endsWith("@" + System.identityHashCode(resource)), 1);
    }

    private BranchResult result(int index) {
        return awaitMessages(ClientMessage::hasBranchResult, index + 1)
                .get(index)
                .getBranchResult();
    }

    @Test
    void listenersHearOfRestoredRowsBeforeTheCoordinatorDoes() {
        start();
        List<Object> heard = new CopyOnWriteArrayList<>();
        engine.runtime().addListener(new RuntimeListener() {
            @Override
            public void rowsRestored(String resource, List<RestoredKeys> tables) {
                heard.add(coordinator.received(ClientMessage::hasBranchResult).size());
                heard.addAll(tables);
            }
        });
        List<List<String>> keys = List.of(List.of("1", "a"), List.of("2", "b"));
        bank.undo = () ->
                new UndoOutcome.Restored(List.of(new RestoredRows(new TableName("s", "t"), List.of("x", "y"), keys)));
        serveAndWait(bank);

        orderUndo("bank", XID);
        coordinator.send(
                CoordinatorMessage.newBuilder().setRowsRestored(result(0).getRestored()));

        RestoredKeys expected = new RestoredKeys("s", "t", List.of("x", "y"), keys);
        await().atMost(PATIENCE).untilAsserted(() -> assertThat(heard).containsExactly(0, expected, 1, expected));
    }

    @Test
    void undosThatWaitTogetherRunJointlyAndWhatIsLeftOutRunsAlone() {
        start("afterimage.client.undo-threads", "1");
        CompletableFuture<Void> firstMayEnd = new CompletableFuture<>();
        AtomicInteger alone = new AtomicInteger();
        bank.undo = () -> {
            alone.incrementAndGet();
            firstMayEnd.join();
            return new UndoOutcome.NothingToUndo();
        };
        bank.undoJointly = branches -> branches.stream()
                .filter(branch -> !branch.xid().startsWith("C"))
                .collect(Collectors.toMap(branch -> branch, branch -> new UndoOutcome.Restored(List.of())));
        serveAndWait(bank);

        orderUndo("bank", XID);
        await().atMost(PATIENCE).until(() -> alone.get() == 1);
        List.of("B", "C", "D").forEach(letter -> orderUndo("bank", letter.repeat(26)));
        // Its refusal shows that the orders before it have arrived.
        orderUndo("unknown", XID);
        result(0);
        firstMayEnd.complete(null);

        assertThat(IntStream.rangeClosed(1, 4).mapToObj(this::result))
                .allMatch(result -> result.getOutcome() == BranchOutcome.BRANCH_OUTCOME_DONE)
                .extracting(result -> result.getBranch().getXid().charAt(0))
                .containsExactly('A', 'B', 'D', 'C');
        assertThat(alone).hasValue(2);
    }

    @Test
    void cachesAreClearedAfterACutOff() {
        start();
        serveAndWait(bank);
        begin().export();
        List<String> cleared = new CopyOnWriteArrayList<>();
        engine.runtime().addListener(new RuntimeListener() {
            @Override
            public void anythingRestored(String resource) {
                cleared.add(resource);
            }
        });
        coordinator.hangUp();
        await().atMost(PATIENCE).until(() -> cleared.equals(List.of("bank")));
    }

    @Test
    void rowValuesReachTheCallerOfTheRollbackButNotTheCoordinator() throws SQLException {
        start();
        serveAndWait(bank);
        Transaction transaction = begin();
        write(transaction, 1, 1);
        bank.undo = () -> {
            throw new SQLException("Duplicate entry 'secret'", "23505");
        };
        orderUndo("bank", transaction.xid());
        assertThat(result(0).getOutcome()).isEqualTo(BranchOutcome.BRANCH_OUTCOME_FAILED);
        assertThat(result(0).getDetail()).contains("23505");
        bank.undo = () -> new UndoOutcome.Blocked("balance was changed", "id = secret");
        orderUndo("bank", transaction.xid());
        assertThat(result(1).getOutcome()).isEqualTo(BranchOutcome.BRANCH_OUTCOME_BLOCKED);
        coordinator.once(ClientMessage::hasEnd, message -> state(Status.STATUS_BLOCKED));

        assertThatExceptionOfType(RollbackBlockedException.class)
                .isThrownBy(transaction::rollback)
                .withMessageContaining("id = secret");
        assertThat(coordinator.received.toString()).doesNotContain("secret");
    }

    @Test
    void aDatabaseThatHangsHoldsUpNoOtherAndIsNotAskedTwice() {
        start("afterimage.client.undo-threads", "2");
        ScriptedResource hanging = new ScriptedResource("hanging");
        CompletableFuture<UndoOutcome> release = new CompletableFuture<>();
        AtomicInteger asked = new AtomicInteger();
        hanging.undo = () -> {
            asked.incrementAndGet();
            return release.get();
        };
        serveAndWait(hanging);
        serveAndWait(bank);
        List.of("B", "B", "C", "D").forEach(letter -> orderUndo("hanging", letter.repeat(26)));
        orderUndo("bank", XID);

        assertThat(result(0).getBranch().getXid()).isEqualTo(XID);
        release.complete(new UndoOutcome.NothingToUndo());
        engine.close();
        assertThat(asked).hasValue(3);
    }

    @Test
    void ofTwoDatabasesUnderOneNameTheOneWithTheBranchUndoesIt() {
        start();
        bank.undo = () -> new UndoOutcome.Restored(List.of());
        serveAndWait(bank);
        int offers = coordinator
                .received(message ->
                        message.hasServe() && message.getServe().getDatabaseId().isEmpty())
                .size();
        serve(new ScriptedResource("bank"));
        awaitMessages(
                message ->
                        message.hasServe() && message.getServe().getDatabaseId().isEmpty(),
                offers + 1);

        bank.down = true;
        orderUndo("bank", XID);
        assertThat(result(0).getOutcome()).isEqualTo(BranchOutcome.BRANCH_OUTCOME_FAILED);
        bank.down = false;
        orderUndo("bank", XID);
        assertThat(result(1).getOutcome()).isEqualTo(BranchOutcome.BRANCH_OUTCOME_DONE);
        assertThat(result(1).getRestored().getEverything()).isFalse();
    }

    @Test
    void anUndoIsNotTriedOnAnotherDatabaseThanTheBranchWasWrittenTo() {
        start();
        serveAndWait(bank);
        FinishBranch.Builder order = FinishBranch.newBuilder()
                .setResource("bank")
                .setKind(BranchKind.BRANCH_KIND_AT)
                .setDatabaseId("elsewhere");

        coordinator.send(CoordinatorMessage.newBuilder().setFinishBranch(order));

        assertThat(result(0).getOutcome()).isEqualTo(BranchOutcome.BRANCH_OUTCOME_FAILED);
        assertThat(result(0).getDetail()).contains("another database");
    }

    @Test
    void anOperatorSeesTheRowsAndAResolutionEvictsThemLikeAnUndo() {
        start();
        List<RestoredKeys> evicted = new CopyOnWriteArrayList<>();
        engine.runtime().addListener(new RuntimeListener() {
            @Override
            public void rowsRestored(String resource, List<RestoredKeys> tables) {
                evicted.addAll(tables);
            }
        });
        bank.undo = () -> new UndoOutcome.Restored(
                List.of(new RestoredRows(new TableName("s", "t"), List.of("id"), List.of(List.of("7")))));
        serveAndWait(bank);

        coordinator.send(CoordinatorMessage.newBuilder()
                .setInspectBranch(InspectBranch.newBuilder()
                        .setQuestionId(5)
                        .setResource("bank")
                        .setKind(BranchKind.BRANCH_KIND_AT)
                        .setMostRows(10)));
        BranchInspected seen =
                awaitMessages(ClientMessage::hasBranchInspected, 1).get(0).getBranchInspected();
        assertThat(seen.getQuestionId()).isEqualTo(5);
        assertThat(seen.getRows(0).getColumnsList())
                .containsExactly(InspectedColumn.newBuilder()
                        .setName("note")
                        .setAfter("ours")
                        .setPresent("theirs")
                        .setConflict(true)
                        .build());

        assertThat(resolve("no fingerprint", 0).getOutcome()).isEqualTo(ResolveOutcome.RESOLVE_OUTCOME_CHANGED);
        assertThat(evicted).isEmpty();
        BranchResolved resolved = resolve(seen.getFingerprint(), 1);
        assertThat(resolved.getOutcome()).isEqualTo(ResolveOutcome.RESOLVE_OUTCOME_DONE);
        assertThat(resolved.getRestored().getTables(0).getKeyValuesList()).containsExactly("7");
        assertThat(evicted).containsExactly(new RestoredKeys("s", "t", List.of("id"), List.of(List.of("7"))));
    }

    private BranchResolved resolve(String fingerprint, int index) {
        coordinator.send(CoordinatorMessage.newBuilder()
                .setResolveBranch(ResolveBranch.newBuilder()
                        .setResource("bank")
                        .setKind(BranchKind.BRANCH_KIND_AT)
                        .setResolution(Resolution.RESOLUTION_RESTORE_ANYWAY)
                        .setFingerprint(fingerprint)));
        return awaitMessages(ClientMessage::hasBranchResolved, index + 1)
                .get(index)
                .getBranchResolved();
    }

    @Test
    void listenersHearOfBranchesWaitsAndAttempts() throws SQLException {
        start();
        List<String> heard = new CopyOnWriteArrayList<>();
        engine.runtime().addListener(new RuntimeListener() {
            @Override
            public void branchRegistered(String xid, String resource, String kind, long nanos) {
                heard.add("registered " + kind + " on " + resource);
            }

            @Override
            public void lockWaited(String xid, String resource, String outcome, long nanos) {
                heard.add("waited, " + outcome);
            }

            @Override
            public void branchFinished(
                    String xid, String resource, String kind, boolean commit, String outcome, long nanos) {
                heard.add("finished " + kind + ", " + outcome);
            }
        });
        CompletableFuture<UndoOutcome> undone = new CompletableFuture<>();
        bank.undo = undone::get;
        serveAndWait(bank);
        Transaction transaction = begin();

        write(transaction, 1, 1);
        coordinator.once(
                ClientMessage::hasAcquire, message -> Reply.newBuilder().setWaitedMillis(3));
        write(transaction, 2, 1);
        orderUndo("bank", transaction.xid());
        await().atMost(PATIENCE)
                .until(() -> engine.runtime().condition().equals(new Condition(true, Map.of("bank", 1))));
        undone.complete(new UndoOutcome.NothingToUndo());
        result(0);

        assertThat(heard)
                .containsExactly(
                        "registered at on bank", "waited, granted", "registered at on bank", "finished at, done");
        assertThat(engine.runtime().condition().backlog()).containsEntry("bank", 0);
    }

    @Test
    void theSweepDeletesOnlyWhatHasCommitted() {
        List<Status> statuses = List.of(
                Status.STATUS_UNKNOWN,
                Status.STATUS_ACTIVE,
                Status.STATUS_BLOCKED,
                Status.STATUS_ROLLED_BACK,
                Status.STATUS_COMMITTED);
        statuses.forEach(status -> bank.undoRows.add(new BranchKey(status.name(), 1)));
        coordinator.script = message -> message.getInquire().getXid().startsWith("STATUS")
                ? state(Status.valueOf(message.getInquire().getXid()))
                : Reply.newBuilder();
        start("afterimage.client.sweep-interval", "100ms");
        serve(bank);

        awaitMessages(ClientMessage::hasBranchesForgotten, 1);
        assertThat(bank.undoRows).hasSize(4).doesNotContain(new BranchKey("STATUS_COMMITTED", 1));
    }

    @Test
    void aDatabaseThatIsDownAtTheStartIsIdentifiedLaterAndThenLeftAlone() {
        start("afterimage.client.sweep-interval", "50ms");
        begin();
        bank.down = true;
        serve(bank);
        await().atMost(PATIENCE).until(() -> bank.calls.get() > 0);
        bank.down = false;

        awaitMessages(message -> !message.getServe().getDatabaseId().isEmpty(), 1);
        AtomicInteger seen = new AtomicInteger();
        await().atMost(PATIENCE).during(Duration.ofSeconds(2)).until(() -> {
            int calls = bank.calls.get();
            return seen.getAndSet(calls) == calls;
        });
    }

    @Test
    void aTableCanBeLeftUnrecordedBeforeItsResourceIsOpen() {
        start();
        engine.runtime().leaveUnrecorded("bank", "sequence");
        serve(bank);
        assertThat(bank.unrecorded).containsExactly("sequence");
    }
}
