package io.afterimage.coordinator.internal.operations;

/**
 * The durable record of a command. It holds no row values.
 *
 * @param name the transaction's
 * @param resource the branch's; empty unless the verb concerns a branch
 * @param detail why it did not succeed
 */
public record Action(
        long at,
        String user,
        Command.Verb verb,
        String xid,
        String name,
        long branchId,
        String resource,
        String comment,
        Result result,
        String detail) {

    public enum Result {
        DONE,
        /** Refused, as the rows have changed again since they were shown. */
        CHANGED,
        /** The application tried, and the branch is still blocked or failing. */
        FAILED,
        /** The order was sent and no answer has come. */
        UNANSWERED
    }
}
