package io.afterimage.rar.internal;

import io.afterimage.internal.NamedResource;
import io.afterimage.internal.Registry;
import jakarta.resource.Referenceable;
import jakarta.resource.ResourceException;
import jakarta.resource.spi.ConnectionManager;
import java.io.PrintWriter;
import java.io.Serializable;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.SQLTransientConnectionException;
import java.util.logging.Logger;
import javax.naming.Reference;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** What applications look up. The server pools its connections. Thread-safe. */
public final class AdapterDataSource implements DataSource, NamedResource, Referenceable, Serializable {
    private static final long serialVersionUID = 1L;

    /** Gives the factory, which may have to wait for the adapter's start. */
    public interface Opener {
        Factory open() throws ResourceException;
    }

    // Serializable because the specification says so. Servers passivate a reference to a factory, not the factory.
    private final Opener opener;
    private final ConnectionManager manager;
    private volatile @Nullable Reference reference;

    public AdapterDataSource(Opener opener, ConnectionManager manager) {
        this.opener = opener;
        this.manager = manager;
    }

    @Override
    public Connection getConnection() throws SQLException {
        return allocate(SignOn.NONE);
    }

    @Override
    public Connection getConnection(String user, String password) throws SQLException {
        return allocate(new SignOn(user, password));
    }

    private Connection allocate(SignOn request) throws SQLException {
        Factory factory = factory();
        try {
            HandleConnection connection = (HandleConnection) manager.allocateConnection(factory.owner(), request);
            connection.handle().allocatedBy(manager, request);
            return connection;
        } catch (ResourceException e) {
            throw toSql(factory, e);
        }
    }

    private Factory factory() throws SQLException {
        try {
            return opener.open();
        } catch (ResourceException e) {
            throw new SQLTransientConnectionException(e.getMessage(), "08001", e);
        }
    }

    /** The driver's own exception, if there is one, so that applications see its SQLState. */
    static SQLException toSql(Factory factory, ResourceException failure) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof SQLException sql) {
                return sql;
            }
        }
        return new SQLTransientConnectionException(
                "The server gave no connection to resource " + factory.resourceName() + ": " + failure.getMessage(),
                "08001",
                failure);
    }

    @Override
    public String resourceName() {
        try {
            return factory().resourceName();
        } catch (SQLException e) {
            throw new IllegalStateException(e.getMessage(), e);
        }
    }

    @Override
    public void leaveUnrecorded(String table) {
        String name = resourceName();
        Registry.require().leaveUnrecorded(name, table);
    }

    @Override
    public <T> T unwrap(Class<T> type) throws SQLException {
        if (!isWrapperFor(type)) {
            throw new SQLException("An Afterimage data source is no " + type.getName() + ".");
        }
        return type.cast(this);
    }

    @Override
    public boolean isWrapperFor(Class<?> type) {
        return type.isInstance(this);
    }

    @Override
    public @Nullable PrintWriter getLogWriter() {
        return null;
    }

    @Override
    public void setLogWriter(PrintWriter writer) throws SQLException {
        throw serversToSet();
    }

    @Override
    public int getLoginTimeout() {
        return 0;
    }

    @Override
    public void setLoginTimeout(int seconds) throws SQLException {
        throw serversToSet();
    }

    @Override
    public Logger getParentLogger() {
        return Logger.getLogger("io.afterimage");
    }

    private static SQLException serversToSet() {
        return new SQLFeatureNotSupportedException(
                "This data source is shared. Change it in the server's configuration.");
    }

    @Override
    public @Nullable Reference getReference() {
        return reference;
    }

    @Override
    public void setReference(Reference reference) {
        this.reference = reference;
    }
}
