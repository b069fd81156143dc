package io.afterimage.recorder.internal.branch;

import io.afterimage.recorder.internal.db.Caller;
import io.afterimage.recorder.internal.db.KeyRequest;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/**
 * One call of an execute method.
 *
 * @param entries one, or those of a batch
 * @param maxRows the statement's bound on result rows; zero for none
 */
public record Request(List<Entry> entries, Kind kind, KeyRequest keys, int maxRows) {

    public enum Kind {
        EXECUTE,
        QUERY,
        UPDATE,
        BATCH
    }

    /** The caller knows the values of this entry, and the supplier their types. */
    public record Entry(String sql, boolean prepared, Caller caller, Supplier<Map<Integer, Class<?>>> types) {}
}
