package io.afterimage.coordinator.internal.core;

import io.afterimage.coordinator.internal.ledger.RegisteredBranch;
import io.afterimage.coordinator.internal.ledger.Transaction;
import io.afterimage.coordinator.internal.util.Timers;
import io.afterimage.protocol.internal.BranchKey;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Unfinished branches of one decided transaction, on one resource, that are finished one at a time. */
final class Lane {
    final Lanes siblings;
    final Transaction transaction;
    final String resource;

    /** The next to finish first. */
    final Deque<RegisteredBranch> remaining = new ArrayDeque<>(2);

    /** Who has the order for the next branch, if it is out. */
    @Nullable
    Offer orderedFrom;

    /** The deadline of the order, or the pause before the next. */
    Timers.@Nullable Timer timer;

    /** Another attempt is due, but an operator has paused them. */
    boolean parked;

    /** An operator's resolution is out, and nothing else happens until it is answered. */
    boolean resolving;

    /** Told how the next attempt ends: empty if the branch is finished, or else why not. */
    @Nullable
    Consumer<String> watcher;

    int attempts;
    int failures;
    String lastFailure = "";

    /** When the next branch first failed or found no client; 0 if it has not. */
    long troubledSince;

    Lane(Lanes siblings, Transaction transaction, String resource) {
        this.siblings = siblings;
        this.transaction = transaction;
        this.resource = resource;
    }

    RegisteredBranch next() {
        return remaining.element();
    }

    BranchKey.Builder nextKey() {
        return BranchKey.newBuilder().setXid(transaction.xid()).setBranchId(next().id());
    }

    boolean waitsForAnotherStep() {
        return siblings.holdsBack(next());
    }

    void troubled(long now) {
        troubledSince = troubledSince == 0 ? now : troubledSince;
    }

    String describe() {
        String action = next().action().isEmpty() ? "" : " in " + next().action();
        return (transaction.isCommitted() ? "The commit" : "The rollback") + " of global transaction "
                + transaction.xid() + " (" + transaction.name() + ") on resource " + resource + action;
    }
}
