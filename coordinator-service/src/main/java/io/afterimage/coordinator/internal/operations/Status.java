package io.afterimage.coordinator.internal.operations;

/** Where a transaction stands. */
public enum Status {
    ACTIVE,
    ROLLBACK_ONLY,
    /** Decided, with branches that phase two has yet to confirm. */
    COMMITTING,
    ROLLING_BACK,
    BLOCKED,
    COMMITTED,
    ROLLED_BACK
}
