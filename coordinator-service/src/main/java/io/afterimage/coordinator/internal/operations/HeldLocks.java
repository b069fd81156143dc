package io.afterimage.coordinator.internal.operations;

import java.util.List;

/** The locks of one mode that one transaction holds on one key of a table. Key values are row values, and left out. */
public record HeldLocks(String xid, String name, Key key, Mode mode, long count) {

    public enum Mode {
        REFERENCE,
        WRITE,
        EXCLUSIVE
    }

    public record Key(String resource, String schema, String table, List<String> columns) {}
}
