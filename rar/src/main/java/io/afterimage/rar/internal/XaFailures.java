package io.afterimage.rar.internal;

import io.afterimage.internal.ServerJta;
import java.lang.System.Logger.Level;
import java.sql.SQLFeatureNotSupportedException;
import javax.transaction.xa.XAException;

/** Failures as a transaction manager must hear them, with the cause passed on to the application where possible. */
final class XaFailures {

    private XaFailures() {}

    static XAException rolledBack(Exception cause) {
        if (!explain(cause) && cause instanceof SQLFeatureNotSupportedException) {
            Adapter.LOG.log(Level.WARNING, cause.getMessage());
        }
        return of(XAException.XA_RBROLLBACK, cause);
    }

    static boolean explain(Exception cause) {
        ServerJta server = ServerJta.INSTALLED.get();
        return server != null && server.explainRollback(cause);
    }

    /** The commit was sent, and the connection was lost before its answer. */
    static XAException unknown(Exception cause) {
        return of(XAException.XA_HEURHAZ, cause);
    }

    static XAException of(int code, Exception cause) {
        XAException failure = new XAException(code);
        failure.initCause(cause);
        return failure;
    }
}
