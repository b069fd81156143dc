package io.afterimage.client.internal.transaction;

import io.afterimage.OutcomeUnknownException;
import io.afterimage.RollbackBlockedException;
import io.afterimage.RolledBackException;
import io.afterimage.StillRollingBackException;
import io.afterimage.TransactionStatus;
import io.afterimage.protocol.internal.TransactionState;
import java.util.List;

/**
 * How a transaction ended, as far as is known.
 *
 * @param reason why it did not commit; may be empty
 * @param obstacle what keeps it from being settled; may be empty
 */
record Outcome(TransactionStatus status, boolean timedOut, String reason, String obstacle) {

    static Outcome of(TransactionStatus status, String obstacle) {
        return new Outcome(status, false, "", obstacle);
    }

    static Outcome of(TransactionState state) {
        return new Outcome(
                statusOf(state),
                state.getTimedOut(),
                state.getRollbackReason(),
                String.join(" ", state.getObstaclesList()));
    }

    static TransactionStatus statusOf(TransactionState state) {
        return switch (state.getStatus()) {
            case STATUS_ACTIVE -> TransactionStatus.ACTIVE;
            case STATUS_ROLLBACK_ONLY -> TransactionStatus.ROLLBACK_ONLY;
            case STATUS_COMMITTED -> TransactionStatus.COMMITTED;
            case STATUS_ROLLING_BACK -> TransactionStatus.ROLLING_BACK;
            case STATUS_ROLLED_BACK -> TransactionStatus.ROLLED_BACK;
            case STATUS_BLOCKED -> TransactionStatus.BLOCKED;
            case STATUS_UNKNOWN, UNRECOGNIZED -> TransactionStatus.UNKNOWN;
        };
    }

    static boolean isOpen(TransactionStatus status) {
        return status == TransactionStatus.ACTIVE || status == TransactionStatus.ROLLBACK_ONLY;
    }

    /** Whether it can no longer change. */
    boolean isSettled() {
        return status == TransactionStatus.COMMITTED || status == TransactionStatus.ROLLED_BACK;
    }

    Outcome because(String ownReason, boolean ownTimeout) {
        return new Outcome(status, timedOut || ownTimeout, ownReason, obstacle);
    }

    /** For a caller who wanted another outcome. */
    RuntimeException toException(ClientTransaction transaction) {
        String xid = transaction.xid();
        String subject = "The " + transaction;
        String why = reason.isEmpty() ? "." : ": " + reason + (reason.endsWith(".") ? "" : ".");
        return switch (status) {
            case COMMITTED -> new IllegalStateException(subject + " has committed and cannot be rolled back.");
            case ROLLED_BACK -> new RolledBackException(xid, subject + " was rolled back" + why, timedOut);
            case ROLLING_BACK ->
                new StillRollingBackException(
                        xid,
                        (subject + " will not commit" + why + " Its writes are not all undone yet. " + obstacle)
                                .strip());
            case BLOCKED -> {
                List<String> keys = transaction.services.blockedKeys().of(xid);
                yield new RollbackBlockedException(
                        xid,
                        subject + " will not commit" + why
                                + " Its rollback is blocked, and keeps its locks and images. " + obstacle
                                + (keys.isEmpty() ? "" : " Key: " + String.join("; ", keys) + "."));
            }
            case UNKNOWN, ACTIVE, ROLLBACK_ONLY ->
                new OutcomeUnknownException(xid, subject + " may or may not have committed. " + obstacle);
        };
    }
}
