package io.afterimage.recorder.internal.spi;

import com.google.protobuf.ByteString;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The rows of a branch that has not been undone. It holds row values, so it is never logged or stored.
 *
 * @param rows the first few, those with conflicts before the others
 * @param fingerprint changes whenever any of the branch's rows does, listed or not
 * @param note why some present values cannot be shown; or empty
 */
public record Inspection(List<InspectedRow> rows, long rowCount, ByteString fingerprint, String note) {

    /**
     * What the whole branch did to one row.
     *
     * @param key such as {@code id=7}; empty for a table without a key
     * @param values the key's columns and those that the branch wrote
     */
    public record InspectedRow(
            TableName table,
            String key,
            boolean existedBefore,
            boolean existedAfter,
            boolean existsNow,
            boolean conflict,
            List<InspectedValue> values) {}

    /** Null stands for SQL's NULL, and for a row that is not there. Long values are cut. */
    public record InspectedValue(
            String column,
            @Nullable String before,
            @Nullable String after,
            @Nullable String present,
            boolean conflict) {}
}
