package io.afterimage.coordinator.internal.operations;

import java.util.List;

/**
 * One transaction in full.
 *
 * @param initiator the name of the client that began it; empty if that is not known
 * @param branches in order of registration, finished ones too; past 1,000, those in trouble and the oldest
 */
public record Timeline(
        Summary summary,
        String initiator,
        long deadline,
        long decidedAt,
        String rollbackReason,
        boolean timedOut,
        long locks,
        List<Branch> branches) {

    public enum Kind {
        AT,
        TCC,
        SAGA,
        XA
    }

    public enum State {
        /** The transaction is undecided. */
        REGISTERED,
        /** Phase two is under way, or waits for a newer branch. */
        PENDING,
        /** Phase two has failed or finds no instance, and is repeated. */
        FAILING,
        BLOCKED,
        COMMITTED,
        ROLLED_BACK,
        /** An operator kept the present data. */
        KEPT,
        /** An operator had the before image restored over someone else's write. */
        RESTORED,
        /** An operator marked it as settled by hand. */
        SETTLED
    }

    /**
     * One branch.
     *
     * @param application the name of the client that registered it; empty if that is not known
     * @param attempts at a branch whose turn it is, since this coordinator began to lead
     * @param detail why it is failing or blocked
     * @param action the step of a TCC or saga branch, such as {@code Payments.reserve}
     */
    public record Branch(
            long id,
            Kind kind,
            String resource,
            String application,
            State state,
            long registeredAt,
            long finishedAt,
            int attempts,
            String detail,
            String action) {}
}
