package io.afterimage.coordinator.internal.ledger;

import io.afterimage.coordinator.internal.ledger.Stored.Decided;
import java.util.List;

/** What is kept of a transaction that has ended. */
public record Ended(String xid, Shape shape, long beganAt, long endedAt) {
    /**
     * What many have in common, and so share.
     *
     * @param resources as {@link Transaction#resources}
     */
    public record Shape(String name, Decided decision, int branches, List<String> resources) {}
}
