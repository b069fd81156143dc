package io.afterimage.client.internal.resource;

import io.afterimage.client.internal.link.Inbox;
import io.afterimage.client.internal.link.Session;
import io.afterimage.client.internal.threads.Deadline;
import io.afterimage.client.internal.threads.Gatherer;
import io.afterimage.client.internal.transaction.BlockedKeys;
import io.afterimage.client.internal.transaction.Kinds;
import io.afterimage.client.internal.transaction.Listeners;
import io.afterimage.client.internal.transaction.OpenWorks;
import io.afterimage.internal.TransactionRuntime;
import io.afterimage.protocol.internal.BranchKind;
import io.afterimage.protocol.internal.BranchResult;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.FinishBranch;
import io.afterimage.protocol.internal.ForgetBranches;
import io.afterimage.protocol.internal.InspectBranch;
import io.afterimage.protocol.internal.ResolveBranch;
import io.afterimage.protocol.internal.RowsRestored;
import io.afterimage.recorder.internal.spi.BranchKey;
import java.lang.System.Logger.Level;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** Carries out the coordinator's orders. Each resource has its own lanes, so a dead database holds up no other. */
public final class PhaseTwo implements Inbox {
    private static final System.Logger LOG = System.getLogger(PhaseTwo.class.getName());

    private static final int MOST_JOINT_UNDOS = 32;
    private static final Duration LONGEST_GATHERING = Duration.ofMillis(50);

    private final Resources resources;
    private final Listeners listeners;
    private final Finisher finisher;
    private final Questions questions;

    public PhaseTwo(
            Resources resources,
            Listeners listeners,
            OpenWorks openWorks,
            BlockedKeys blockedKeys,
            Supplier<TransactionRuntime> runtime) {
        this.resources = resources;
        this.listeners = listeners;
        this.finisher = new Finisher(resources, openWorks, blockedKeys, runtime);
        this.questions = new Questions(resources, this::restored);
    }

    @Override
    public void connected(Session session) {
        resources.connected(session);
    }

    @Override
    public void finish(FinishBranch order) {
        NamedResource resource = resources.find(order.getResource());
        if (resource == null) {
            report(order, Finisher.unable(order));
        } else if (resource.inHand().add(Wire.branch(order.getBranch()))) {
            if (order.getKind() == BranchKind.BRANCH_KIND_AT && !order.getCommit()) {
                resource.undos(this::gatherer).offer(order);
            } else {
                queue(resource, order);
            }
        }
    }

    private Gatherer<FinishBranch> gatherer(NamedResource resource) {
        return new Gatherer<>(
                resource.laneFor(BranchKind.BRANCH_KIND_AT),
                MOST_JOINT_UNDOS,
                LONGEST_GATHERING,
                orders -> undo(resource, orders),
                order -> turnDown(resource, order));
    }

    private void queue(NamedResource resource, FinishBranch order) {
        if (!resource.laneFor(order.getKind()).offer(() -> finishAlone(resource, order))) {
            turnDown(resource, order);
        }
    }

    private void turnDown(NamedResource resource, FinishBranch order) {
        resource.inHand().remove(Wire.branch(order.getBranch()));
        report(order, Finisher.failed("This client is stopping or has too many orders waiting."));
    }

    private void undo(NamedResource resource, List<FinishBranch> orders) {
        if (orders.size() == 1) {
            finishAlone(resource, orders.get(0));
            return;
        }
        long start = System.nanoTime();
        Map<BranchKey, BranchResult.Builder> results = finisher.undoJointly(resource, orders);
        // All are out of hand before any listener runs, so that one that throws strands none.
        results.keySet().forEach(resource.inHand()::remove);
        orders.stream()
                .filter(order -> !results.containsKey(Wire.branch(order.getBranch())))
                .forEach(order -> queue(resource, order));
        for (FinishBranch order : orders) {
            BranchResult.Builder result = results.get(Wire.branch(order.getBranch()));
            if (result != null) {
                finished(resource, order, result, start);
            }
        }
    }

    private void finishAlone(NamedResource resource, FinishBranch order) {
        BranchKey branch = Wire.branch(order.getBranch());
        long start = System.nanoTime();
        BranchResult.Builder result;
        try {
            result = finisher.finish(resource, branch, order);
        } finally {
            resource.inHand().remove(branch);
        }
        finished(resource, order, result, start);
    }

    private void finished(NamedResource resource, FinishBranch order, BranchResult.Builder result, long start) {
        if (result.hasRestored()) {
            restored(result.getRestored());
        }
        String outcome = switch (result.getOutcome()) {
            case BRANCH_OUTCOME_DONE -> "done";
            case BRANCH_OUTCOME_BLOCKED -> "blocked";
            default -> "failed";
        };
        long nanos = System.nanoTime() - start;
        listeners.tell(listener -> listener.branchFinished(
                order.getBranch().getXid(),
                resource.name(),
                Kinds.name(order.getKind()),
                order.getCommit(),
                outcome,
                nanos));
        report(order, result);
    }

    private void report(FinishBranch order, BranchResult.Builder result) {
        resources.tell(ClientMessage.newBuilder().setBranchResult(result.setBranch(order.getBranch())));
    }

    @Override
    public void inspect(InspectBranch question) {
        questions.inspect(question);
    }

    @Override
    public void resolve(ResolveBranch order) {
        questions.resolve(order);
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
        resources.all().forEach(resource -> resource.close(deadline));
    }
}
