package io.afterimage.recorder.internal.spi;

/** Past each of these a statement is refused. The refusal names the setting. */
public record Limits(int branchRows, long branchBytes, int sqlLength, int sqlDepth) {
    public static final String BRANCH_ROWS = "afterimage.limit.branch-rows";
    public static final String BRANCH_BYTES = "afterimage.limit.branch-size";
    public static final String SQL_LENGTH = "afterimage.limit.sql-size";
    public static final String SQL_DEPTH = "afterimage.limit.sql-depth";

    public static final Limits DEFAULT = new Limits(1_000_000, 256L << 20, 8 << 20, 200);
}
