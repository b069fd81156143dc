package io.afterimage.recorder.internal.capture;

import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.spi.Limits;
import io.afterimage.recorder.internal.sql.Refusal;

/** How much more one branch may record. */
public final class Budget {
    /** Images are copied once more on their way to the undo table, and the application needs room too. */
    private static final long HEAP_SHARE = Runtime.getRuntime().maxMemory() / 4;

    private final Limits limits;
    private long rows;
    private long bytes;

    public Budget(Limits limits, long usedRows, long usedBytes) {
        this.limits = limits;
        this.rows = usedRows;
        this.bytes = usedBytes;
    }

    /** A budget that starts where this one stands, for rows that are only looked at. */
    public Budget copy() {
        return new Budget(limits, rows, bytes);
    }

    /** One more than the rows that are left: reading this many shows that the limit is passed. */
    public int rowsToRead() {
        return (int) Math.min(Integer.MAX_VALUE, limits.branchRows() - rows + 1);
    }

    /** Spends one row's share, and hands the row on. */
    public Row admit(Row row) throws Refusal {
        spend(1, row.size());
        return row;
    }

    public void spend(long moreRows, long moreBytes) throws Refusal {
        rows += moreRows;
        bytes += moreBytes;
        String smaller = "Write fewer rows in each local transaction, or ";
        if (rows > limits.branchRows()) {
            throw new Refusal(
                    "the branch would have more than " + limits.branchRows() + " rows",
                    smaller + "raise " + Limits.BRANCH_ROWS + ".");
        }
        if (bytes > limits.branchBytes()) {
            throw new Refusal(
                    "the branch would have more than " + limits.branchBytes() + " bytes of images",
                    smaller + "raise " + Limits.BRANCH_BYTES + ".");
        }
        if (bytes > HEAP_SHARE) {
            throw new Refusal(
                    "the branch's images would take more than a quarter of the heap, which caps " + Limits.BRANCH_BYTES,
                    smaller + "give the JVM more memory.");
        }
    }
}
