package io.afterimage.coordinator.internal.core;

import io.afterimage.coordinator.internal.ledger.RegisteredBranch;
import io.afterimage.coordinator.internal.ledger.Transaction;
import io.afterimage.protocol.internal.BranchKind;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The order of one transaction's phase two. The branches of a resource may have touched the same rows, so they share a
 * lane. An XA branch has its own, as another may need the database locks that it holds. A saga's compensations also wait
 * for each other across resources.
 */
final class Lanes {
    private record Shared(String resource, boolean onlyTidies) {}

    private final Map<Long, Lane> byNextBranch = new LinkedHashMap<>(4);

    /** Newest first. Empty for a commit. */
    private final Deque<RegisteredBranch> compensations = new ArrayDeque<>(0);

    Lanes(Transaction transaction) {
        boolean commit = transaction.isCommitted();
        List<RegisteredBranch> branches = transaction.branches();
        Map<Shared, Lane> shared = new HashMap<>(4);
        for (int i = 0; i < branches.size(); i++) {
            RegisteredBranch branch = branches.get(commit ? i : branches.size() - 1 - i);
            if (branch.isFinished()) {
                continue;
            }
            String resource = branch.site().resource();
            boolean saga = branch.kind() == BranchKind.BRANCH_KIND_SAGA;
            Lane lane = branch.kind() == BranchKind.BRANCH_KIND_XA
                    ? new Lane(this, transaction, resource)
                    : shared.computeIfAbsent(
                            new Shared(resource, commit && saga), any -> new Lane(this, transaction, resource));
            lane.remaining.add(branch);
            byNextBranch.put(lane.next().id(), lane);
            if (saga && !commit) {
                compensations.add(branch);
            }
        }
    }

    Collection<Lane> all() {
        return byNextBranch.values();
    }

    /** Null unless the branch is the next of its lane. */
    @Nullable
    Lane at(long branchId) {
        return byNextBranch.get(branchId);
    }

    boolean holdsBack(RegisteredBranch branch) {
        return branch.kind() == BranchKind.BRANCH_KIND_SAGA
                && !compensations.isEmpty()
                && compensations.element() != branch;
    }

    /** Takes the lane's next branch off it, and returns the lanes that this lets go on. */
    List<Lane> advance(Lane lane) {
        RegisteredBranch finished = lane.remaining.remove();
        byNextBranch.remove(finished.id());
        List<Lane> freed = new ArrayList<>(2);
        if (compensations.peek() == finished) {
            compensations.remove();
            Lane other =
                    compensations.isEmpty() ? null : at(compensations.element().id());
            if (other != null) {
                freed.add(other);
            }
        }
        if (!lane.remaining.isEmpty()) {
            lane.attempts = 0;
            lane.failures = 0;
            lane.lastFailure = "";
            lane.troubledSince = 0;
            byNextBranch.put(lane.next().id(), lane);
            if (!lane.waitsForAnotherStep()) {
                freed.add(lane);
            }
        }
        return freed;
    }
}
