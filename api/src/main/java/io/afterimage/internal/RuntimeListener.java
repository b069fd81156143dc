package io.afterimage.internal;

import io.afterimage.TransactionStatus;
import java.util.List;

/** Hears what a client does. Called on any thread, so it must be quick. What it throws is logged. */
public interface RuntimeListener {

    /** On the thread that began it, before it is bound. */
    default void begun(Transaction transaction) {}

    /** A transaction begun here was ended; on the thread that ended it. */
    default void completed(Transaction transaction, TransactionStatus outcome) {}

    /** An undo, in this process or another, changed these rows. */
    default void rowsRestored(String resource, List<RestoredKeys> tables) {}

    /** Any row of the resource may have been changed by an undo, as when this client was cut off. */
    default void anythingRestored(String resource) {}
}
