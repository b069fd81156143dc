package io.afterimage.coordinator.internal.operations;

/**
 * What an operator asks for.
 *
 * @param branchId 0 unless the verb concerns a branch
 * @param fingerprint that of the inspection which the operator saw. KEEP and RESTORE need it; with RETRY it is optional
 * @param comment for the record; may be empty
 */
public record Command(Verb verb, String xid, long branchId, String fingerprint, String user, String comment) {

    public enum Verb {
        /** Rolls back a transaction that is undecided. */
        ROLL_BACK,
        /** Stops the automatic retries of one transaction's phase two, also across restarts. */
        PAUSE,
        RESUME,
        /** One attempt at a blocked or failing branch, now, even if retries are paused. */
        RETRY,
        /** Finishes a blocked AT branch and leaves the rows as they are. */
        KEEP,
        /** Finishes a blocked AT branch by writing the before image over whatever is there. */
        RESTORE,
        /** Finishes a blocked or failing branch of any kind on the operator's word, without its application. */
        SETTLE
    }
}
