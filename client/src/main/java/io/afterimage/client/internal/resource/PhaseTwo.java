package io.afterimage.client.internal.resource;

import io.afterimage.client.internal.link.Inbox;
import io.afterimage.client.internal.link.Session;
import io.afterimage.client.internal.link.Texts;
import io.afterimage.client.internal.threads.Deadline;
import io.afterimage.client.internal.transaction.BlockedKeys;
import io.afterimage.client.internal.transaction.Kinds;
import io.afterimage.client.internal.transaction.Listeners;
import io.afterimage.client.internal.transaction.OpenWorks;
import io.afterimage.protocol.internal.BranchKind;
import io.afterimage.protocol.internal.BranchOutcome;
import io.afterimage.protocol.internal.BranchResult;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.FinishBranch;
import io.afterimage.protocol.internal.ForgetBranches;
import io.afterimage.protocol.internal.RowsRestored;
import io.afterimage.recorder.internal.spi.BranchKey;
import io.afterimage.recorder.internal.spi.UndoOutcome;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.sql.SQLException;
import java.util.List;

/** Carries out the coordinator's orders. Each resource has its own lanes, so a dead database holds up no other. */
public final class PhaseTwo implements Inbox {
    private static final Logger LOG = System.getLogger(PhaseTwo.class.getName());

    private final Resources resources;
    private final Listeners listeners;
    private final OpenWorks openWorks;
    private final BlockedKeys blockedKeys;

    public PhaseTwo(Resources resources, Listeners listeners, OpenWorks openWorks, BlockedKeys blockedKeys) {
        this.resources = resources;
        this.listeners = listeners;
        this.openWorks = openWorks;
        this.blockedKeys = blockedKeys;
    }

    @Override
    public void connected(Session session) {
        resources.connected(session);
    }

    @Override
    public void finish(FinishBranch order) {
        NamedResource resource = resources.find(order.getResource());
        BranchKey branch = Wire.branch(order.getBranch());
        if (resource == null || order.getKind() != BranchKind.BRANCH_KIND_AT || order.getCommit()) {
            report(order, failed("This client does not finish such branches of " + order.getResource() + "."));
        } else if (resource.inHand().add(branch) && !resource.undoLane().offer(() -> undo(resource, branch, order))) {
            resource.inHand().remove(branch);
            report(order, failed("This client is stopping or has too many undos waiting."));
        }
    }

    private void undo(NamedResource resource, BranchKey branch, FinishBranch order) {
        long start = System.nanoTime();
        BranchResult.Builder result;
        try {
            openWorks.abandon(branch.xid());
            result = resultOf(resource.name(), branch, resource.undo(branch));
        } catch (SQLException | RuntimeException | Error e) {
            result = failed("The undo on " + resource.name() + " failed: " + Failures.describe(e));
            LOG.log(Level.DEBUG, "Global transaction " + branch.xid() + ": " + result.getDetail());
        } finally {
            resource.inHand().remove(branch);
        }
        String outcome = switch (result.getOutcome()) {
            case BRANCH_OUTCOME_DONE -> "done";
            case BRANCH_OUTCOME_BLOCKED -> "blocked";
            default -> "failed";
        };
        long nanos = System.nanoTime() - start;
        listeners.tell(listener -> listener.branchFinished(
                branch.xid(), resource.name(), Kinds.name(order.getKind()), order.getCommit(), outcome, nanos));
        report(order, result);
    }

    private BranchResult.Builder resultOf(String resource, BranchKey branch, UndoOutcome outcome) {
        if (outcome instanceof UndoOutcome.Blocked blocked) {
            blockedKeys.remember(branch, resource, blocked.key());
            return BranchResult.newBuilder()
                    .setOutcome(BranchOutcome.BRANCH_OUTCOME_BLOCKED)
                    .setDetail(Texts.detail(blocked.reason()));
        }
        // With nothing to undo, an earlier undo may have died before it could say what it had changed.
        RowsRestored rows = outcome instanceof UndoOutcome.Restored restored
                ? Wire.rows(resource, restored.tables())
                : RowsRestored.newBuilder()
                        .setResource(resource)
                        .setEverything(true)
                        .build();
        restored(rows);
        return BranchResult.newBuilder()
                .setOutcome(BranchOutcome.BRANCH_OUTCOME_DONE)
                .setRestored(rows);
    }

    private static BranchResult.Builder failed(String detail) {
        return BranchResult.newBuilder()
                .setOutcome(BranchOutcome.BRANCH_OUTCOME_FAILED)
                .setDetail(Texts.detail(detail));
    }

    private void report(FinishBranch order, BranchResult.Builder result) {
        resources.tell(ClientMessage.newBuilder().setBranchResult(result.setBranch(order.getBranch())));
    }

    @Override
    public void forget(ForgetBranches order) {
        NamedResource resource = resources.find(order.getResource());
        if (resource == null) {
            return;
        }
        List<BranchKey> branches = order.getBranchesList().stream()
                .map(Wire::branch)
                .filter(resource.inHand()::add)
                .toList();
        if (!branches.isEmpty() && !resource.forgetLane().offer(() -> forget(resource, branches))) {
            branches.forEach(resource.inHand()::remove);
        }
    }

    private void forget(NamedResource resource, List<BranchKey> branches) {
        try {
            resource.forget(branches);
            resources.tell(Wire.forgotten(resource.name(), branches));
        } catch (SQLException e) {
            LOG.log(Level.DEBUG, () -> "Clean-up on " + resource.name() + " failed: " + Failures.describe(e));
        } finally {
            branches.forEach(resource.inHand()::remove);
        }
    }

    /** Not handed to another thread: caches must be right before the reply that follows lets a rollback return. */
    @Override
    public void restored(RowsRestored rows) {
        listeners.tell(listener -> {
            if (rows.getEverything()) {
                listener.anythingRestored(rows.getResource());
            } else {
                listener.rowsRestored(
                        rows.getResource(),
                        rows.getTablesList().stream().map(Wire::keys).toList());
            }
        });
    }

    /** Lets the orders in hand finish, and takes no more. */
    public void close(Deadline deadline) {
        for (NamedResource resource : resources.all()) {
            resource.undoLane().close(deadline);
            resource.forgetLane().close(deadline);
        }
    }
}
