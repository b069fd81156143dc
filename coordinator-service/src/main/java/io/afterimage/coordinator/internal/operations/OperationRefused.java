package io.afterimage.coordinator.internal.operations;

/** Nothing was done. The message names the cause and the remedy. */
public final class OperationRefused extends RuntimeException {
    private static final long serialVersionUID = 1;

    public enum Reason {
        MALFORMED,
        NOT_FOUND,
        /** The transaction or the branch is not in a state that allows it. */
        WRONG_STATE,
        NOT_LEADER,
        /** The core or the application did not answer, or no instance is connected. */
        UNAVAILABLE
    }

    private final Reason reason;

    public OperationRefused(Reason reason, String message) {
        super(message);
        this.reason = reason;
    }

    public Reason reason() {
        return reason;
    }
}
