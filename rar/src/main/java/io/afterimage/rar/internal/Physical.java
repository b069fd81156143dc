package io.afterimage.rar.internal;

import java.lang.System.Logger.Level;
import java.sql.Connection;
import java.sql.SQLException;
import javax.sql.XAConnection;
import org.jspecify.annotations.Nullable;

/** A connection as the driver or a wrapped data source gave it. */
record Physical(Connection connection, @Nullable XAConnection xa) {
    private static final int VALIDATION_SECONDS = 5;

    /** A connection that was in use this recently is taken to be alive. */
    static final long TRUSTED_NANOS = 500_000_000L;

    boolean isAlive() {
        try {
            return connection.isValid(VALIDATION_SECONDS);
        } catch (SQLException e) {
            return false;
        }
    }

    void close() {
        try {
            // Closing only the logical connection of an XAConnection could roll back a prepared transaction.
            if (xa == null) {
                connection.close();
            } else {
                xa.close();
            }
        } catch (SQLException e) {
            Adapter.LOG.log(Level.DEBUG, "A connection failed to close, with SQLState {0}.", e.getSQLState());
        }
    }
}
