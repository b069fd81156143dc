package io.afterimage.client.internal.resource;

import io.afterimage.client.internal.link.Texts;
import io.afterimage.client.internal.steps.FenceTable;
import io.afterimage.client.internal.steps.Settlement;
import io.afterimage.client.internal.transaction.BlockedKeys;
import io.afterimage.client.internal.transaction.OpenWorks;
import io.afterimage.client.internal.xa.PreparedBranches;
import io.afterimage.client.internal.xa.XaDatabase;
import io.afterimage.internal.Step;
import io.afterimage.internal.TransactionRuntime;
import io.afterimage.protocol.internal.BranchKind;
import io.afterimage.protocol.internal.BranchOutcome;
import io.afterimage.protocol.internal.BranchResult;
import io.afterimage.protocol.internal.FinishBranch;
import io.afterimage.recorder.internal.spi.BranchKey;
import io.afterimage.recorder.internal.spi.UndoOutcome;
import java.lang.System.Logger.Level;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Makes one attempt at the phase two of a branch of any kind. Thread-safe. */
record Finisher(
        Resources resources, OpenWorks openWorks, BlockedKeys blockedKeys, Supplier<TransactionRuntime> runtime) {
    private static final System.Logger LOG = System.getLogger(Finisher.class.getName());

    BranchResult.Builder finish(NamedResource resource, BranchKey branch, FinishBranch order) {
        try {
            if (!order.getCommit()) {
                openWorks.abandon(branch.xid());
            }
            return switch (order.getKind()) {
                case BRANCH_KIND_AT -> order.getCommit() ? unable(order) : undo(resource, branch, order);
                case BRANCH_KIND_TCC, BRANCH_KIND_SAGA -> settle(resource, branch, order);
                case BRANCH_KIND_XA -> finishXa(resource, branch, order);
                case BRANCH_KIND_UNSPECIFIED, UNRECOGNIZED -> unable(order);
            };
        } catch (Exception | Error e) {
            String detail =
                    subject(order) + " on " + resource.name() + " failed: " + Failures.describe(Failures.unwrap(e));
            // The application's own failures are worth a line in its own log.
            boolean inStep =
                    order.getKind() == BranchKind.BRANCH_KIND_TCC || order.getKind() == BranchKind.BRANCH_KIND_SAGA;
            LOG.log(inStep ? Level.WARNING : Level.DEBUG, "Global transaction " + branch.xid() + ": " + detail);
            return failed(detail);
        }
    }

    /** The results of the undos that succeed together. Each of the others needs {@link #finish}. */
    Map<BranchKey, BranchResult.Builder> undoJointly(NamedResource resource, List<FinishBranch> orders) {
        String databaseId = orders.get(0).getDatabaseId();
        List<BranchKey> branches = orders.stream()
                .filter(order -> order.getDatabaseId().equals(databaseId))
                .map(order -> Wire.branch(order.getBranch()))
                .toList();
        Map<BranchKey, BranchResult.Builder> results = new HashMap<>();
        try {
            branches.forEach(branch -> openWorks.abandon(branch.xid()));
            resource.undoJointly(branches, databaseId)
                    .forEach((branch, outcome) ->
                            results.put(branch, done().setRestored(Wire.rows(resource.name(), outcome))));
        } catch (SQLException | RuntimeException | Error e) {
            LOG.log(Level.DEBUG, () -> "A joint undo on " + resource.name() + " failed: " + Failures.describe(e));
        }
        return results;
    }

    private static String subject(FinishBranch order) {
        return switch (order.getKind()) {
            case BRANCH_KIND_TCC -> (order.getCommit() ? "Confirming " : "Cancelling ") + order.getAction();
            case BRANCH_KIND_SAGA -> (order.getCommit() ? "Cleaning up after " : "Compensating ") + order.getAction();
            case BRANCH_KIND_XA -> order.getCommit() ? "The XA commit" : "The XA rollback";
            default -> "The undo";
        };
    }

    private BranchResult.Builder undo(NamedResource resource, BranchKey branch, FinishBranch order)
            throws SQLException {
        UndoOutcome outcome = resource.undo(branch, order.getDatabaseId());
        if (outcome instanceof UndoOutcome.Blocked blocked) {
            blockedKeys.remember(branch, resource.name(), blocked.key());
            return BranchResult.newBuilder()
                    .setOutcome(BranchOutcome.BRANCH_OUTCOME_BLOCKED)
                    .setDetail(Texts.detail(blocked.reason()));
        }
        return done().setRestored(Wire.rows(resource.name(), outcome));
    }

    private BranchResult.Builder settle(NamedResource resource, BranchKey branch, FinishBranch order) throws Exception {
        Step step = resources
                .stepsOn(resource.name())
                .filter(known -> known.description().name().equals(order.getAction()))
                .findFirst()
                .orElse(null);
        if (step == null) {
            return unable(order);
        }
        FenceTable fence = resource.reaching(order.getDatabaseId()).get(0).fence();
        boolean tcc = order.getKind() == BranchKind.BRANCH_KIND_TCC;
        if (tcc != (step.description().kind() == Step.Kind.TCC)) {
            return failed("Step " + order.getAction() + " is of another kind here than when it ran.");
        }
        new Settlement(fence, step, branch, order.getCommit()).run(runtime.get());
        return done();
    }

    private static BranchResult.Builder finishXa(NamedResource resource, BranchKey branch, FinishBranch order)
            throws SQLException {
        // Caches took in the branch's rows at its local commits.
        BranchResult.Builder done = order.getCommit() ? done() : done().setRestored(Wire.everything(resource.name()));
        if (prepared(resource.sources()).anyMatch(held -> held.finishIfHeld(branch, order.getCommit()))) {
            return done;
        }
        List<PreparedBranches> candidates =
                prepared(resource.reaching(order.getDatabaseId())).toList();
        for (PreparedBranches candidate : candidates) {
            candidate.finish(branch, order.getCommit());
        }
        return candidates.isEmpty() ? unable(order) : done;
    }

    private static Stream<PreparedBranches> prepared(List<Source> sources) {
        return sources.stream().map(Source::xa).filter(Objects::nonNull).map(XaDatabase::preparedBranches);
    }

    private static BranchResult.Builder done() {
        return BranchResult.newBuilder().setOutcome(BranchOutcome.BRANCH_OUTCOME_DONE);
    }

    static BranchResult.Builder unable(FinishBranch order) {
        return failed("This client does not finish such branches of " + order.getResource() + ".");
    }

    static BranchResult.Builder failed(String detail) {
        return BranchResult.newBuilder()
                .setOutcome(BranchOutcome.BRANCH_OUTCOME_FAILED)
                .setDetail(Texts.detail(detail));
    }
}
