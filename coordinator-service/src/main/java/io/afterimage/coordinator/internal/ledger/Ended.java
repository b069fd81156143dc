package io.afterimage.coordinator.internal.ledger;

import io.afterimage.coordinator.internal.ledger.Stored.Decided;
import java.util.List;

/**
 * What is kept of a transaction that has ended.
 *
 * @param resources as {@link Transaction#resources}
 */
public record Ended(
        String xid, String name, Decided decision, long beganAt, long endedAt, int branches, List<String> resources) {}
