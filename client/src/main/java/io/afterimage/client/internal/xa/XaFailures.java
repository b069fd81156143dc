package io.afterimage.client.internal.xa;

import io.afterimage.client.internal.jdbc.Product;
import io.afterimage.client.internal.jdbc.SetupException;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import javax.transaction.xa.XAException;

/** Says what is wrong with a database's XA, without the driver's text, which may quote a row. */
final class XaFailures {
    private static final String RAISE =
            "Run ALTER SYSTEM SET max_prepared_transactions = 100, or as many as max_connections, and restart PostgreSQL.";
    private static final int MYSQL_ACCESS_DENIED = 1227;

    private XaFailures() {}

    /** PostgreSQL would say so only when it is asked to prepare, after all of the work. */
    static void requireSetUp(Line line, String resource) throws SQLException {
        if (line.product() != Product.POSTGRESQL) {
            return;
        }
        try (Statement statement = line.connection().createStatement();
                ResultSet setting = statement.executeQuery("SHOW max_prepared_transactions")) {
            if (setting.next() && setting.getString(1).equals("0")) {
                throw new SetupException(
                        "Resource " + resource + " is in XA mode, but its database allows no prepared transactions. "
                                + RAISE,
                        "55000",
                        null);
            }
        }
    }

    static SetupException of(String action, String resource, Exception failure) {
        String code = failure instanceof XAException xa
                ? "XA code " + xa.errorCode
                : failure.getClass().getSimpleName();
        String remedy = "";
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof SQLException sql) {
                code = "SQLState " + sql.getSQLState() + " and code " + sql.getErrorCode();
                remedy = remedy(sql);
                break;
            }
        }
        return new SetupException(
                "The database of resource " + resource + " could not " + action + " (" + code + ")." + remedy,
                "40000",
                failure);
    }

    private static String remedy(SQLException failure) {
        if (failure.getErrorCode() == MYSQL_ACCESS_DENIED) {
            return " Grant its user XA_RECOVER_ADMIN.";
        }
        return switch (String.valueOf(failure.getSQLState())) {
            case "53200" -> " It may have too many prepared transactions. " + RAISE;
            case "0A000" -> " PostgreSQL prepares no transaction that has used a temporary table, LISTEN or NOTIFY.";
            case "42501" -> " Only the user who prepared a transaction, or a superuser, may finish it.";
            default -> "";
        };
    }
}
