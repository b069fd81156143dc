package io.afterimage.coordinator.internal.core;

import io.afterimage.coordinator.internal.ledger.Ledger;
import io.afterimage.coordinator.internal.ledger.RegisteredBranch;
import io.afterimage.coordinator.internal.ledger.Stored.Acted;
import io.afterimage.coordinator.internal.ledger.Stored.Ending;
import io.afterimage.coordinator.internal.ledger.Stored.Entry;
import io.afterimage.coordinator.internal.ledger.Stored.Paused;
import io.afterimage.coordinator.internal.ledger.Transaction;
import io.afterimage.coordinator.internal.operations.Action;
import io.afterimage.coordinator.internal.operations.Command;
import io.afterimage.coordinator.internal.operations.Inspection;
import io.afterimage.coordinator.internal.operations.OperationRefused;
import io.afterimage.coordinator.internal.operations.OperationRefused.Reason;
import io.afterimage.coordinator.internal.util.Text;
import io.afterimage.coordinator.internal.util.Timers;
import io.afterimage.protocol.internal.BranchInspected;
import io.afterimage.protocol.internal.BranchKind;
import io.afterimage.protocol.internal.BranchResolved;
import io.afterimage.protocol.internal.CoordinatorMessage;
import io.afterimage.protocol.internal.Resolution;
import io.afterimage.protocol.internal.ResolveBranch;
import io.afterimage.protocol.internal.ResolveOutcome;
import io.afterimage.protocol.internal.Status;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * Carries out what operators ask for. A call that throws {@link OperationRefused} has changed nothing. The futures are
 * completed within a round, and nobody may learn of that before the round is flushed.
 */
public final class Commands {
    private static final int MOST_ROWS = 200;
    private static final int FINGERPRINT_LENGTH = 200;
    private static final String CHANGED = "The rows have changed again since they were shown. Look at them once more.";

    private final Ledger ledger;
    private final Timers timers;
    private final Policy policy;
    private final Resources resources;
    private final Decisions decisions;
    private final PhaseTwo phaseTwo;
    private final Questions questions;

    /** Each question goes to the next client, so that one that cannot answer is not asked for ever. */
    private int asked;

    Commands(
            Ledger ledger,
            Timers timers,
            Policy policy,
            Resources resources,
            Decisions decisions,
            PhaseTwo phaseTwo,
            Questions questions) {
        this.ledger = ledger;
        this.timers = timers;
        this.policy = policy;
        this.resources = resources;
        this.decisions = decisions;
        this.phaseTwo = phaseTwo;
        this.questions = questions;
    }

    public CompletableFuture<Inspection> inspect(String xid, long branchId) {
        Lane lane = troubled(open(xid), branchId);
        require(lane.next().kind() != BranchKind.BRANCH_KIND_XA, "An XA branch has no images to show.");
        CompletableFuture<Inspection> answer = new CompletableFuture<>();
        look(
                lane,
                clientFor(lane),
                MOST_ROWS,
                rows -> answer.complete(Inspections.of(rows)),
                failure -> answer.completeExceptionally(new OperationRefused(Reason.UNAVAILABLE, failure)));
        return answer;
    }

    public CompletableFuture<Action> perform(Command command) {
        if (command.user().isBlank() || command.fingerprint().length() > FINGERPRINT_LENGTH) {
            throw new OperationRefused(
                    Reason.MALFORMED,
                    "A command needs a user, and its fingerprint has at most " + FINGERPRINT_LENGTH + " characters.");
        }
        Transaction transaction = open(command.xid());
        return switch (command.verb()) {
            case ROLL_BACK -> rollBack(command, transaction);
            case PAUSE -> pause(command, transaction, true);
            case RESUME -> pause(command, transaction, false);
            case RETRY -> retry(command, idle(troubled(transaction, command.branchId())));
            case KEEP, RESTORE -> resolve(command, idle(troubled(transaction, command.branchId())));
            case SETTLE -> settle(command, idle(troubled(transaction, command.branchId())));
        };
    }

    private CompletableFuture<Action> rollBack(Command command, Transaction transaction) {
        require(
                !transaction.isDecided(),
                "Global transaction " + transaction.xid() + " is already "
                        + (transaction.isCommitted() ? "committed." : "being rolled back."));
        // The record repeats the decision, so it must not be on disk without it.
        decisions.rollBack(transaction, "Operator " + Text.clean(command.user(), Text.NAME) + " rolled it back.");
        return new Receipt(ledger, command, transaction, null).done();
    }

    private CompletableFuture<Action> pause(Command command, Transaction transaction, boolean paused) {
        require(
                transaction.isDecided(),
                "Global transaction " + transaction.xid() + " is undecided, so it has no retries.");
        Receipt receipt = new Receipt(ledger, command, transaction, null);
        ledger.record(Entry.newBuilder()
                .setXid(transaction.xid())
                .setPaused(Paused.newBuilder().setPaused(paused)));
        phaseTwo.pauseChanged(transaction);
        return receipt.done();
    }

    private CompletableFuture<Action> retry(Command command, Lane lane) {
        Route route = Route.of(lane.next());
        if (resources.reaching(route).isEmpty()) {
            throw nobodyReaches(route);
        }
        Session comparing = command.fingerprint().isEmpty() || lane.next().kind() == BranchKind.BRANCH_KIND_XA
                ? null
                : clientFor(lane);
        Receipt receipt = new Receipt(ledger, command, lane.transaction, lane);
        if (comparing == null) {
            attempt(lane, receipt);
            return receipt.answer;
        }
        RegisteredBranch branch = lane.next();
        look(
                lane,
                comparing,
                0,
                rows -> {
                    if (branch.isFinished()) {
                        receipt.close(Acted.Result.DONE, "");
                    } else if (rows.getFingerprint().equals(command.fingerprint())) {
                        attempt(lane, receipt);
                    } else {
                        receipt.close(Acted.Result.CHANGED, CHANGED);
                    }
                },
                failure -> receipt.close(
                        branch.isFinished() ? Acted.Result.DONE : Acted.Result.FAILED,
                        branch.isFinished() ? "" : failure));
        return receipt.answer;
    }

    private void attempt(Lane lane, Receipt receipt) {
        if (isBusy(lane)) {
            receipt.close(Acted.Result.FAILED, "Another command for this branch is under way.");
            return;
        }
        Consumer<String> watcher =
                failure -> receipt.close(failure.isEmpty() ? Acted.Result.DONE : Acted.Result.FAILED, failure);
        timers.after(policy.branchTimeout().toMillis(), () -> {
            if (!receipt.answer.isDone()) {
                lane.watcher = null;
                receipt.close(Acted.Result.UNANSWERED, "No application answered in time.");
            }
        });
        if (phaseTwo.retryNow(lane)) {
            lane.watcher = watcher;
        } else {
            watcher.accept(resources.whyNobodyReaches(Route.of(lane.next())));
        }
    }

    private CompletableFuture<Action> resolve(Command command, Lane lane) {
        require(
                lane.next().isBlocked(),
                "Only a blocked AT branch can be kept or restored. Retry this one, or settle it by hand.");
        if (command.fingerprint().isEmpty()) {
            throw new OperationRefused(
                    Reason.MALFORMED, "Look at the rows first, and repeat the fingerprint that comes with them.");
        }
        Session client = clientFor(lane);
        boolean keep = command.verb() == Command.Verb.KEEP;
        Resolution resolution = keep ? Resolution.RESOLUTION_KEEP_PRESENT : Resolution.RESOLUTION_RESTORE_ANYWAY;
        Receipt receipt = new Receipt(ledger, command, lane.transaction, lane);
        phaseTwo.hold(lane);
        questions.ask(
                client,
                id -> order(id, lane, resolution, command.fingerprint()),
                message -> {
                    BranchResolved answer = message.getBranchResolved();
                    if (answer.getOutcome() == ResolveOutcome.RESOLVE_OUTCOME_DONE) {
                        if (answer.hasRestored()) {
                            resources.relay(client, lane.resource, answer.getRestored());
                        }
                        phaseTwo.finish(lane, keep ? Ending.ENDING_KEPT : Ending.ENDING_RESTORED);
                        receipt.close(Acted.Result.DONE, "");
                        return;
                    }
                    phaseTwo.release(lane);
                    boolean changed = answer.getOutcome() == ResolveOutcome.RESOLVE_OUTCOME_CHANGED;
                    receipt.close(
                            changed ? Acted.Result.CHANGED : Acted.Result.FAILED,
                            changed ? CHANGED : PhaseTwo.detailOf(answer.getDetail()));
                },
                silence -> {
                    // If it was carried out after all, the next attempt finds nothing to undo and finishes the branch.
                    phaseTwo.release(lane);
                    receipt.close(Acted.Result.UNANSWERED, silence);
                });
        return receipt.answer;
    }

    /** It must work when the application or its database is gone for good, so the fence row is only asked to go. */
    private CompletableFuture<Action> settle(Command command, Lane lane) {
        Receipt receipt = new Receipt(ledger, command, lane.transaction, lane);
        BranchKind kind = lane.next().kind();
        List<Offer> offers = resources.reaching(lane.next().site());
        if ((kind == BranchKind.BRANCH_KIND_TCC || kind == BranchKind.BRANCH_KIND_SAGA) && !offers.isEmpty()) {
            questions.tell(offers.get(0).session, id -> order(id, lane, Resolution.RESOLUTION_KEEP_PRESENT, ""));
        }
        phaseTwo.finish(lane, Ending.ENDING_SETTLED);
        return receipt.done();
    }

    private void look(
            Lane lane, Session client, int mostRows, Consumer<BranchInspected> onRows, Consumer<String> onFailure) {
        questions.ask(
                client,
                id -> Inspections.question(id, lane.nextKey().build(), lane.next(), mostRows),
                message -> {
                    BranchInspected answer = message.getBranchInspected();
                    if (answer.getFailure().isEmpty()) {
                        onRows.accept(answer);
                    } else {
                        onFailure.accept(
                                client.describe() + " cannot read the rows: " + PhaseTwo.detailOf(answer.getFailure()));
                    }
                },
                onFailure);
    }

    private static CoordinatorMessage.Builder order(long id, Lane lane, Resolution resolution, String fingerprint) {
        return CoordinatorMessage.newBuilder()
                .setResolveBranch(ResolveBranch.newBuilder()
                        .setQuestionId(id)
                        .setBranch(lane.nextKey())
                        .setResource(lane.resource)
                        .setDatabaseId(lane.next().site().databaseId())
                        .setKind(lane.next().kind())
                        .setResolution(resolution)
                        .setFingerprint(fingerprint));
    }

    private Session clientFor(Lane lane) {
        questions.checkRoom();
        List<Offer> offers = resources.reaching(lane.next().site());
        if (offers.isEmpty()) {
            throw nobodyReaches(Route.of(lane.next()));
        }
        return offers.get(Math.floorMod(asked++, offers.size())).session;
    }

    private OperationRefused nobodyReaches(Route route) {
        return new OperationRefused(
                Reason.UNAVAILABLE,
                "Resource " + route.site().resource() + ": " + resources.whyNobodyReaches(route)
                        + " Start one and try again.");
    }

    private Transaction open(String xid) {
        Transaction transaction = ledger.find(xid);
        if (transaction == null) {
            require(
                    decisions.stateOf(xid).getStatus() == Status.STATUS_UNKNOWN,
                    "Global transaction " + xid + " has ended.");
            throw Views.unknown(xid);
        }
        return transaction;
    }

    private Lane troubled(Transaction transaction, long branchId) {
        if (transaction.branches().stream().noneMatch(branch -> branch.id() == branchId)) {
            throw new OperationRefused(
                    Reason.NOT_FOUND, "Global transaction " + transaction.xid() + " has no such branch.");
        }
        require(transaction.unfinished(branchId) != null, "The branch is finished.");
        Lane lane = phaseTwo.laneAt(transaction.xid(), branchId);
        if (lane == null || !phaseTwo.isInTrouble(lane)) {
            throw new OperationRefused(
                    Reason.WRONG_STATE, "The branch is neither blocked nor failing. It may be waiting for another.");
        }
        return lane;
    }

    private static Lane idle(Lane lane) {
        require(!isBusy(lane), "Another command for this branch is under way. Wait for its result.");
        return lane;
    }

    private static boolean isBusy(Lane lane) {
        return lane.resolving || lane.watcher != null;
    }

    private static void require(boolean condition, String otherwise) {
        if (!condition) {
            throw new OperationRefused(Reason.WRONG_STATE, otherwise);
        }
    }
}
