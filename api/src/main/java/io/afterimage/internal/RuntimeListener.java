package io.afterimage.internal;

import io.afterimage.TransactionStatus;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Hears what a client does. Called on any thread, so it must be quick. What it throws is logged. */
public interface RuntimeListener {

    /** On the thread that began it, before it is bound. */
    default void begun(Transaction transaction) {}

    /** A transaction begun here was ended; on the thread that ended it. */
    default void completed(Transaction transaction, TransactionStatus outcome) {}

    /** A transaction begun here was left open for others to end. Where it is resumed, it counts as begun. */
    default void detached(Transaction transaction) {}

    /** An undo, in this process or another, changed these rows. */
    default void rowsRestored(String resource, List<RestoredKeys> tables) {}

    /** Any row of the resource may have been changed by an undo, as when this client was cut off. */
    default void anythingRestored(String resource) {}

    /**
     * The coordinator has taken a branch; on the thread that made it.
     *
     * @param kind {@code at}, {@code tcc}, {@code saga} or {@code xa}
     * @param nanos how long it took, ending now
     */
    default void branchRegistered(String xid, String resource, String kind, long nanos) {}

    /**
     * A request for global locks queued or met a holder; on the thread that asked.
     *
     * @param xid null for work that only honours locks
     * @param outcome {@code granted}, {@code timeout}, {@code deadlock}, {@code gave_way} or {@code busy}
     */
    default void lockWaited(@Nullable String xid, String resource, String outcome, long nanos) {}

    /**
     * One attempt at a branch's phase two is over; on its thread, before the coordinator hears of it.
     *
     * @param outcome {@code done}, {@code blocked} or {@code failed}
     */
    default void branchFinished(String xid, String resource, String kind, boolean commit, String outcome, long nanos) {}
}
