package io.afterimage.coordinator.internal.operations;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The rows of a blocked branch, as an application sees them now.
 *
 * @param rows a bounded number, those that conflict first
 * @param fingerprint of the present state of all rows, shown or not
 * @param detail why the branch is blocked
 */
public record Inspection(List<Row> rows, long totalRows, String fingerprint, String detail) {

    /**
     * One row. Where it does not exist, as before an insert, its values are null.
     *
     * @param key for people, such as {@code id=7}
     */
    public record Row(
            String table,
            String key,
            boolean existedBefore,
            boolean existedAfter,
            boolean existsNow,
            boolean conflicts,
            List<Column> columns) {}

    /** Null stands for SQL's NULL. */
    public record Column(
            String name,
            @Nullable String before,
            @Nullable String after,
            @Nullable String present,
            boolean conflicts) {}
}
