package io.afterimage.coordinator.internal.locks;

import io.afterimage.coordinator.internal.util.Text;
import io.afterimage.protocol.internal.LockGroup;
import io.afterimage.protocol.internal.LockMode;
import java.util.List;

/** One unique key of one table of one resource. */
record KeySpace(String resource, String schema, String table, List<String> columns) {

    static KeySpace of(String resource, LockGroup group) {
        return new KeySpace(resource, group.getSchema(), group.getTable(), List.copyOf(group.getKeyColumnsList()));
    }

    LockGroup.Builder toGroup(LockMode mode) {
        return LockGroup.newBuilder()
                .setSchema(schema)
                .setTable(table)
                .addAllKeyColumns(columns)
                .setMode(mode);
    }

    /** An empty filter matches all. */
    boolean matches(String resourceFilter, String tableFilter) {
        return (resourceFilter.isEmpty() || resourceFilter.equals(resource))
                && (tableFilter.isEmpty() || tableFilter.equals(table));
    }

    String describe() {
        String name = schema.isEmpty() ? table : schema + "." + table;
        return Text.clean(name + " (" + String.join(", ", columns) + ")", Text.SENTENCE) + " of resource " + resource;
    }
}
