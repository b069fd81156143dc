package io.afterimage.coordinator.internal.operations;

import java.util.List;

/**
 * A request that waits for locks.
 *
 * @param xid empty for a local transaction that only honours global locks
 * @param key where it meets its first obstacle
 * @param waitsFor the first 10
 */
public record Wait(String xid, String name, long since, HeldLocks.Key key, List<Holder> waitsFor) {

    public record Holder(String xid, String name) {}
}
