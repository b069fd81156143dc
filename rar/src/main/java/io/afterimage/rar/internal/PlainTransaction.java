package io.afterimage.rar.internal;

import jakarta.resource.ResourceException;
import jakarta.resource.spi.LocalTransaction;
import java.sql.Connection;
import java.sql.SQLException;

/** A local transaction that the server itself begins and ends, outside JTA. */
record PlainTransaction(PooledConnection pooled) implements LocalTransaction {

    private interface Step {
        void on(Connection connection) throws SQLException;
    }

    @Override
    public void begin() throws ResourceException {
        run(connection -> connection.setAutoCommit(false));
    }

    @Override
    public void commit() throws ResourceException {
        run(connection -> {
            connection.commit();
            connection.setAutoCommit(true);
        });
    }

    @Override
    public void rollback() throws ResourceException {
        run(connection -> {
            connection.rollback();
            connection.setAutoCommit(true);
        });
    }

    private void run(Step step) throws ResourceException {
        try {
            step.on(pooled.session().connection());
        } catch (SQLException e) {
            throw new ResourceException(e);
        }
    }
}
