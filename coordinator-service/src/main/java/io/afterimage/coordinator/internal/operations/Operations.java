package io.afterimage.coordinator.internal.operations;

import java.util.List;

/**
 * The core as the console, the REST API, the metrics and the webhook see it. Thread-safe. Every call blocks, for a
 * bounded time, and throws {@link OperationRefused} if it cannot be served. All but the first two need the leader.
 */
public interface Operations {

    Node node();

    /** Cheap, however much is open. On a node that does not lead the gauges are 0. */
    Figures figures();

    /** By resource name, including those that have unfinished branches and no instance. */
    List<Resource> resources();

    /** Open transactions, oldest first; then ended ones, newest first. */
    Page<Summary> transactions(Search search, int offset, int limit);

    Timeline transaction(String xid);

    /** Branches that are blocked, then those whose phase two has failed or finds no instance; each oldest first. */
    Page<Trouble> troubles(int limit);

    /** Each of the three filters is an exact match, or empty for all. */
    Page<HeldLocks> locks(String xid, String resource, String table, int offset, int limit);

    /** Longest wait first. */
    Page<Wait> waits(int offset, int limit);

    /**
     * Asks an application for the rows of a blocked AT branch, or the arguments of a failing TCC or saga step. The answer
     * is neither stored nor logged.
     */
    Inspection inspect(String xid, long branchId);

    /**
     * Returns once the record is durable and, for KEEP and RESTORE, once the application has answered. Their record is
     * durable before the order leaves, and gets its result afterwards. An application's refusal is such a result.
     */
    Action perform(Command command);

    /** The durable record of commands, newest first; of one transaction, or of all if the XID is empty. */
    Page<Action> actions(String xid, int offset, int limit);
}
