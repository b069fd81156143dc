package io.afterimage.coordinator.internal.core;

import io.afterimage.coordinator.internal.ledger.Ended;
import io.afterimage.coordinator.internal.ledger.RegisteredBranch;
import io.afterimage.coordinator.internal.ledger.Transaction;
import io.afterimage.coordinator.internal.operations.Status;
import io.afterimage.coordinator.internal.operations.Summary;
import io.afterimage.coordinator.internal.operations.Timeline;
import io.afterimage.protocol.internal.TransactionState;
import java.util.ArrayList;
import java.util.List;

/** Transactions and branches as an operator sees them. */
final class Timelines {
    private static final int BRANCHES_SHOWN = 1000;

    private final PhaseTwo phaseTwo;

    Timelines(PhaseTwo phaseTwo) {
        this.phaseTwo = phaseTwo;
    }

    static Status statusOf(Transaction transaction) {
        if (!transaction.isDecided()) {
            return transaction.doomedBecause() == null ? Status.ACTIVE : Status.ROLLBACK_ONLY;
        }
        if (transaction.isCommitted()) {
            return transaction.hasEnded() ? Status.COMMITTED : Status.COMMITTING;
        }
        if (transaction.hasEnded()) {
            return Status.ROLLED_BACK;
        }
        return transaction.isBlocked() ? Status.BLOCKED : Status.ROLLING_BACK;
    }

    static Status statusOf(Ended ended) {
        return ended.shape().decision().getCommit() ? Status.COMMITTED : Status.ROLLED_BACK;
    }

    static Summary summaryOf(Transaction transaction) {
        long endedAt = transaction.hasEnded()
                ? transaction.branches().stream()
                        .mapToLong(RegisteredBranch::finishedAt)
                        .max()
                        .orElse(transaction.decidedAt())
                : 0;
        return new Summary(
                transaction.xid(),
                transaction.name(),
                statusOf(transaction),
                transaction.beganAt(),
                endedAt,
                transaction.branches().size(),
                transaction.resources(),
                transaction.isPaused() && !transaction.hasEnded());
    }

    static Summary summaryOf(Ended ended) {
        return new Summary(
                ended.xid(),
                ended.shape().name(),
                statusOf(ended),
                ended.beganAt(),
                ended.endedAt(),
                ended.shape().branches(),
                List.copyOf(ended.shape().resources()),
                false);
    }

    static Timeline of(Ended ended) {
        return new Timeline(
                summaryOf(ended),
                "",
                0,
                0,
                ended.shape().decision().getReason(),
                ended.shape().decision().getTimedOut(),
                0,
                List.of());
    }

    Timeline of(Transaction transaction) {
        List<Timeline.Branch> shown = new ArrayList<>();
        int troubled = 0;
        for (RegisteredBranch branch : transaction.branches()) {
            Timeline.Branch view = of(transaction, branch);
            if (shown.size() < BRANCHES_SHOWN || (!view.detail().isEmpty() && troubled++ < BRANCHES_SHOWN)) {
                shown.add(view);
            }
        }
        TransactionState state = transaction.state();
        return new Timeline(
                summaryOf(transaction),
                transaction.initiator(),
                transaction.deadline(),
                transaction.decidedAt(),
                state.getRollbackReason(),
                state.getTimedOut(),
                transaction.owner().locksHeld(),
                shown);
    }

    Timeline.Branch of(Transaction transaction, RegisteredBranch branch) {
        Lane lane = phaseTwo.laneAt(transaction.xid(), branch.id());
        String trouble = lane != null && phaseTwo.isInTrouble(lane) ? phaseTwo.obstacle(lane) : "";
        return new Timeline.Branch(
                branch.id(),
                kindOf(branch),
                branch.site().resource(),
                branch.clientName(),
                stateOf(transaction, branch, trouble),
                branch.registeredAt(),
                branch.finishedAt(),
                lane == null ? 0 : lane.attempts,
                trouble,
                branch.action());
    }

    private static Timeline.State stateOf(Transaction transaction, RegisteredBranch branch, String trouble) {
        if (branch.isBlocked()) {
            return Timeline.State.BLOCKED;
        }
        if (!trouble.isEmpty()) {
            return Timeline.State.FAILING;
        }
        return switch (branch.ending()) {
            case ENDING_UNSPECIFIED -> transaction.isDecided() ? Timeline.State.PENDING : Timeline.State.REGISTERED;
            case ENDING_KEPT -> Timeline.State.KEPT;
            case ENDING_RESTORED -> Timeline.State.RESTORED;
            case ENDING_SETTLED -> Timeline.State.SETTLED;
            default -> transaction.isCommitted() ? Timeline.State.COMMITTED : Timeline.State.ROLLED_BACK;
        };
    }

    private static Timeline.Kind kindOf(RegisteredBranch branch) {
        return switch (branch.kind()) {
            case BRANCH_KIND_TCC -> Timeline.Kind.TCC;
            case BRANCH_KIND_SAGA -> Timeline.Kind.SAGA;
            case BRANCH_KIND_XA -> Timeline.Kind.XA;
            default -> Timeline.Kind.AT;
        };
    }
}
