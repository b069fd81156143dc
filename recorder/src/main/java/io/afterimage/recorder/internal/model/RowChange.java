package io.afterimage.recorder.internal.model;

import java.util.Collection;
import org.jspecify.annotations.Nullable;

/** An inserted row has no before image, and a deleted one no after image. */
public record RowChange(@Nullable Row before, @Nullable Row after) {

    public static RowChange inserted(Row row) {
        return new RowChange(null, row);
    }

    public static RowChange deleted(Row row) {
        return new RowChange(row, null);
    }

    public RowChange reversed() {
        return new RowChange(after, before);
    }

    /** Whether the row came or went, or any of these columns changed. */
    public boolean affects(Collection<Column> columns) {
        return before == null
                || after == null
                || !before.differences(after, columns).isEmpty();
    }

    public long size() {
        return (before == null ? 0 : before.size()) + (after == null ? 0 : after.size());
    }
}
