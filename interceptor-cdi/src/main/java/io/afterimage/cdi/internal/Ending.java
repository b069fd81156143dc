package io.afterimage.cdi.internal;

import io.afterimage.GlobalTransactionException;
import org.jspecify.annotations.Nullable;

/** How a global transaction that ended with a JTA transaction went wrong, for the caller that waits outside both. */
final class Ending {
    private volatile @Nullable GlobalTransactionException failure;

    void failed(GlobalTransactionException outcome) {
        failure = outcome;
    }

    /** Throws the global outcome, if there is one to report, in place of the container's wrapper around it. */
    void report(@Nullable Throwable thrown) {
        GlobalTransactionException outcome = failure;
        if (outcome == null) {
            return;
        }
        if (thrown != null && !leadsTo(thrown, outcome)) {
            outcome.addSuppressed(thrown);
        }
        throw outcome;
    }

    private static boolean leadsTo(Throwable thrown, Throwable outcome) {
        for (Throwable cause = thrown; cause != null; cause = cause.getCause()) {
            if (cause.equals(outcome)) {
                return true;
            }
        }
        return false;
    }
}
