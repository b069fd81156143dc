package io.afterimage.coordinator.internal.core;

import static java.util.Objects.requireNonNull;

import io.afterimage.coordinator.internal.ledger.OpenBranch;
import io.afterimage.coordinator.internal.ledger.Transaction;
import io.afterimage.coordinator.internal.util.Timers;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** The unfinished branches of one decided transaction on one resource. They are finished one at a time. */
final class Lane {
    final Transaction transaction;
    final String resource;

    /** Branch ids, the next to finish first. */
    final Deque<Long> remaining = new ArrayDeque<>(2);

    /** Who has the order for the next branch, if it is out. */
    @Nullable
    Offer orderedFrom;

    /** The deadline of the order, or the pause before the next. */
    Timers.@Nullable Timer timer;

    int failures;
    String lastFailure = "";

    Lane(Transaction transaction, String resource) {
        this.transaction = transaction;
        this.resource = resource;
    }

    OpenBranch next() {
        return requireNonNull(transaction.branch(remaining.element()));
    }
}
