package io.afterimage.recorder.internal.sql;

import java.sql.SQLFeatureNotSupportedException;
import org.jspecify.annotations.Nullable;

/** Says why a statement cannot be undone exactly, and what the user can do instead. */
public final class Refusal extends SQLFeatureNotSupportedException {
    private static final long serialVersionUID = 1L;

    public static final String OUTSIDE = "Run it outside the global transaction.";

    private final String why;
    private final String remedy;
    private final boolean described;

    public Refusal(String why, String remedy) {
        this(why + ". " + remedy, why, remedy, false);
    }

    private Refusal(String message, String why, String remedy, boolean described) {
        super(message, "0A000");
        this.why = why;
        this.remedy = remedy;
        this.described = described;
    }

    public static Refusal otherDatabase(@Nullable String reached, String home) {
        return new Refusal(
                "this connection leads to database " + reached + ", but the resource's undo table is in " + home,
                "Give each database a resource name of its own.");
    }

    public String why() {
        return why;
    }

    /** The same refusal with the statement and the transaction named. SQL text is left out, as it holds row values. */
    public Refusal of(String statement, @Nullable String xid) {
        if (described) {
            return this;
        }
        String subject = xid == null
                ? "Cannot check the global locks of " + statement
                : "Cannot record " + statement + " in global transaction " + xid;
        return new Refusal((subject + ": " + why + ". " + remedy).replaceAll("\\p{Cntrl}", " "), why, remedy, true);
    }

    /** Adds the way out that fits any statement. */
    public Refusal orXa(String modeKey) {
        Refusal refusal = new Refusal(
                getMessage() + " Or let the database prepare, with any SQL: set " + modeKey + "=xa.",
                why,
                remedy,
                described);
        refusal.initCause(getCause());
        return refusal;
    }
}
