package io.afterimage.recorder.internal.jdbc;

import java.io.PrintWriter;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.function.UnaryOperator;
import java.util.logging.Logger;
import javax.sql.DataSource;

/** A pool whose connections record. */
public final class RecordingDataSource implements DataSource {

    @FunctionalInterface
    public interface Preparation {
        void run() throws SQLException;
    }

    private final DataSource pool;
    private final Preparation beforeEach;
    private final UnaryOperator<Connection> recording;

    public RecordingDataSource(DataSource pool, Preparation beforeEach, UnaryOperator<Connection> recording) {
        this.pool = pool;
        this.beforeEach = beforeEach;
        this.recording = recording;
    }

    @Override
    public Connection getConnection() throws SQLException {
        beforeEach.run();
        return recording.apply(pool.getConnection());
    }

    @Override
    public Connection getConnection(String user, String password) throws SQLException {
        return recording.apply(pool.getConnection(user, password));
    }

    @Override
    public <T> T unwrap(Class<T> type) throws SQLException {
        return type.isInstance(this) ? type.cast(this) : pool.unwrap(type);
    }

    @Override
    public boolean isWrapperFor(Class<?> type) throws SQLException {
        return type.isInstance(this) || pool.isWrapperFor(type);
    }

    @Override
    public PrintWriter getLogWriter() throws SQLException {
        return pool.getLogWriter();
    }

    @Override
    public void setLogWriter(PrintWriter out) throws SQLException {
        pool.setLogWriter(out);
    }

    @Override
    public int getLoginTimeout() throws SQLException {
        return pool.getLoginTimeout();
    }

    @Override
    public void setLoginTimeout(int seconds) throws SQLException {
        pool.setLoginTimeout(seconds);
    }

    @Override
    public Logger getParentLogger() throws SQLFeatureNotSupportedException {
        return pool.getParentLogger();
    }
}
