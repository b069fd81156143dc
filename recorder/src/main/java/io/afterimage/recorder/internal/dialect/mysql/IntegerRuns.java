package io.afterimage.recorder.internal.dialect.mysql;

import com.google.protobuf.ByteString;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import java.util.Arrays;
import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** Counted keys often come in unbroken runs, and the server reads a range much faster than it looks up each value. */
final class IntegerRuns {
    private static final int SHORTEST_RUN = 32;
    private static final int MOST_DIGITS = 18;

    private IntegerRuns() {}

    /** A condition for just the values that the rows have in the column; null if they hold no long run. */
    static @Nullable String condition(String reference, Column column, List<Row> rows) {
        if (rows.size() < SHORTEST_RUN) {
            return null;
        }
        long[] values = new long[rows.size()];
        for (int i = 0; i < values.length; i++) {
            ByteString value = rows.get(i).get(column);
            if (value == null || value.size() > MOST_DIGITS) {
                return null;
            }
            values[i] = Long.parseLong(value.toStringUtf8());
        }
        Arrays.sort(values);
        StringBuilder ranges = new StringBuilder();
        StringJoiner singles = new StringJoiner(", ", reference + " IN (", ")");
        for (int start = 0, end = 1; start < values.length; start = end++) {
            while (end < values.length && values[end] == values[end - 1] + 1) {
                end++;
            }
            // InnoDB also locks the row after a range, so the run's last value stays outside.
            boolean ranged = end - start >= SHORTEST_RUN;
            if (ranged) {
                ranges.append(reference + " BETWEEN " + values[start] + " AND " + values[end - 2] + " OR ");
            }
            for (int i = ranged ? end - 1 : start; i < end; i++) {
                singles.add(Long.toString(values[i]));
            }
        }
        return ranges.isEmpty() ? null : "(" + ranges + singles + ")";
    }
}
