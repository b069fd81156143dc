package io.afterimage;

/** Where a global transaction stands. */
public enum TransactionStatus {
    ACTIVE,
    /** Still open, but a commit will become a rollback. */
    ROLLBACK_ONLY,
    /** The commit is durable. */
    COMMITTED,
    /** It will never commit, and some of its writes may not be undone yet. */
    ROLLING_BACK,
    /** All of its writes are undone. */
    ROLLED_BACK,
    /** It will never commit, and an undo waits for an operator because it would overwrite someone else's work. */
    BLOCKED,
    /** The coordinator did not answer a commit, or no longer remembers the transaction. */
    UNKNOWN
}
