package io.afterimage.client.internal.resource;

import io.afterimage.client.internal.jdbc.SetupException;
import io.afterimage.client.internal.link.Texts;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;

/** Describes a database's failure for a log or for the coordinator. */
final class Failures {

    private Failures() {}

    /** For the application's own code, whose failure a container may have wrapped. */
    static Throwable unwrap(Throwable failure) {
        Throwable cause = failure;
        for (int depth = 0; depth < 10 && cause.getCause() != null && !(cause instanceof SQLException); depth++) {
            cause = cause.getCause();
        }
        return cause;
    }

    /** A driver's message may quote a row, so it is kept only where it is about connecting. */
    static String describe(Throwable failure) {
        if (failure instanceof SetupException) {
            return Texts.detail(String.valueOf(failure.getMessage()));
        }
        String type = failure.getClass().getSimpleName();
        if (!(failure instanceof SQLException sql)) {
            StackTraceElement[] trace = failure.getStackTrace();
            return trace.length == 0 ? type : type + " at " + trace[0];
        }
        String state = String.valueOf(sql.getSQLState());
        boolean aboutConnecting =
                state.startsWith("08") || state.startsWith("28") || sql instanceof SQLTransientConnectionException;
        return Texts.detail("%s with SQLState %s and code %d%s"
                .formatted(type, state, sql.getErrorCode(), aboutConnecting ? ": " + sql.getMessage() : ""));
    }
}
