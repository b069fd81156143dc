package io.afterimage.rar.internal;

import jakarta.resource.ResourceException;
import jakarta.resource.spi.ConnectionEvent;
import jakarta.resource.spi.ConnectionEventListener;
import jakarta.resource.spi.ConnectionRequestInfo;
import jakarta.resource.spi.DissociatableManagedConnection;
import jakarta.resource.spi.LazyEnlistableManagedConnection;
import jakarta.resource.spi.LocalTransaction;
import jakarta.resource.spi.ManagedConnection;
import jakarta.resource.spi.ManagedConnectionMetaData;
import java.io.PrintWriter;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.sql.SQLNonTransientConnectionException;
import java.sql.SQLRecoverableException;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.ReentrantLock;
import javax.security.auth.Subject;
import javax.transaction.xa.XAResource;
import org.jspecify.annotations.Nullable;

/**
 * What the server pools. It connects when it is first needed, and again if its connection died in the pool. Its lock
 * keeps a statement and a rollback from the server's timeout thread apart.
 */
sealed class PooledConnection implements ManagedConnection, DissociatableManagedConnection {

    /** For Liberty only. WildFly's lazy enlistment puts a connection back in the pool while its transaction uses it. */
    static final class Lazy extends PooledConnection implements LazyEnlistableManagedConnection {
        Lazy(Factory factory, SignOn signOn) {
            super(factory, signOn);
        }
    }

    private final Factory factory;
    private final SignOn signOn;
    private final ReentrantLock lock = new ReentrantLock();
    private final JtaResource jtaResource = new JtaResource(this);
    private final List<ConnectionEventListener> listeners = new CopyOnWriteArrayList<>();
    private final List<ConnectionHandle> handles = new CopyOnWriteArrayList<>();
    private volatile @Nullable Session session;
    private volatile long idleSince;
    private volatile boolean dead;
    private @Nullable PrintWriter logWriter;

    PooledConnection(Factory factory, SignOn signOn) {
        this.factory = factory;
        this.signOn = signOn;
    }

    Factory factory() {
        return factory;
    }

    ReentrantLock lock() {
        return lock;
    }

    @Nullable
    Enlistment enlistment() {
        return jtaResource.enlistment();
    }

    boolean serves(Factory asking, SignOn wanted) {
        return factory.equals(asking) && signOn.equals(wanted) && !dead;
    }

    boolean isAlive() {
        Session open = session;
        return !dead && (open == null || open.physical().isAlive());
    }

    /** The open session, or a new one. Never a new one in the middle of a transaction. */
    Session session() throws SQLException {
        lock.lock();
        try {
            Session open = session;
            if (dead) {
                throw new SQLNonTransientConnectionException(
                        "The connection to resource " + factory.resourceName() + " is broken.", "08003");
            }
            if (open == null) {
                open = factory.openSession(signOn);
                session = open;
            }
            return open;
        } finally {
            lock.unlock();
        }
    }

    @Override
    public Object getConnection(@Nullable Subject subject, @Nullable ConnectionRequestInfo request)
            throws ResourceException {
        ConnectionHandle handle = new ConnectionHandle(factory);
        take(handle);
        return handle.connection();
    }

    @Override
    public void associateConnection(Object connection) throws ResourceException {
        if (!(connection instanceof HandleConnection ours)) {
            throw new ResourceException("This is no Afterimage connection.");
        }
        PooledConnection previous = ours.handle().detach();
        if (previous != null) {
            previous.handles.remove(ours.handle());
        }
        take(ours.handle());
    }

    private void take(ConnectionHandle handle) throws ResourceException {
        lock.lock();
        try {
            Session open = session;
            if (open != null && handles.isEmpty() && enlistment() == null && isStale(open)) {
                disconnect();
            }
            handle.attach(this, session());
            handles.add(handle);
        } catch (SQLException e) {
            throw new ResourceException("Cannot connect to resource " + factory.resourceName() + ".", e);
        } finally {
            lock.unlock();
        }
    }

    private boolean isStale(Session open) throws SQLException {
        return !open.resource().equals(factory.served().resource())
                || (System.nanoTime() - idleSince > Physical.TRUSTED_NANOS
                        && !open.physical().isAlive());
    }

    /** The application has closed a handle. The server may give this connection to the next one without a cleanup. */
    void release(ConnectionHandle handle) {
        lock.lock();
        try {
            handles.remove(handle);
            if (handles.isEmpty() && enlistment() == null) {
                reset();
            }
        } finally {
            lock.unlock();
        }
        ConnectionEvent event = new ConnectionEvent(this, ConnectionEvent.CONNECTION_CLOSED);
        event.setConnectionHandle(handle.connection());
        listeners.forEach(listener -> listener.connectionClosed(event));
    }

    /** Whether a local transaction of the application's own has writes that are not committed. */
    boolean hasLocalWrites() {
        return handles.stream().anyMatch(ConnectionHandle::hasLocalWrites);
    }

    /** The server is enlisting it in spite of them. Each handle that had some then fails until it is rolled back. */
    void loseLocalWrites() {
        handles.forEach(ConnectionHandle::loseLocalWrites);
    }

    /** Tells the server if a failure means that the connection is gone. The database is asked, not only the SQLState. */
    void inspect(SQLException failure) {
        Enlistment enlistment = enlistment();
        if (enlistment != null) {
            enlistment.afterFailure(failure);
        }
        String state = Objects.requireNonNullElse(failure.getSQLState(), "");
        boolean suspect = failure instanceof SQLNonTransientConnectionException
                || failure instanceof SQLRecoverableException
                || state.startsWith("08")
                || state.startsWith("57")
                || state.startsWith("70")
                || state.startsWith("90");
        if (suspect && !dead && !isAlive()) {
            evict(state);
        }
    }

    void evict(String sqlState) {
        dead = true;
        // The server logs this exception, so it is not the driver's, which may quote a statement.
        SQLException cause = new SQLException(
                "The connection to resource " + factory.resourceName() + " was lost (SQLState " + sqlState + ").");
        Enlistment enlistment = enlistment();
        if (enlistment != null) {
            // WildFly would mark the transaction rollback-only, and an EJB's caller would hear nothing of that.
            enlistment.doom(cause);
            return;
        }
        ConnectionEvent event = new ConnectionEvent(this, ConnectionEvent.CONNECTION_ERROR_OCCURRED, cause);
        listeners.forEach(listener -> listener.connectionErrorOccurred(event));
    }

    /** For a connection whose state is not known: the database ends what it had open, and the pool drops it. */
    void discard() {
        dead = true;
        disconnect();
    }

    private void reset() {
        Session open = session;
        if (open == null) {
            return;
        }
        try {
            open.settings().restore();
            idleSince = System.nanoTime();
            if (factory.database().isPooled()) {
                disconnect();
            }
        } catch (SQLException e) {
            disconnect();
        }
    }

    private void disconnect() {
        Session open = session;
        session = null;
        if (open != null) {
            open.physical().close();
        }
    }

    @Override
    public void dissociateConnections() {
        lock.lock();
        try {
            handles.forEach(ConnectionHandle::detach);
            handles.clear();
            if (enlistment() == null) {
                reset();
            }
        } finally {
            lock.unlock();
        }
    }

    @Override
    public void cleanup() throws ResourceException {
        jtaResource.leave();
        dissociateConnections();
        if (dead) {
            // The next user gets a new connection, unless the server destroys this one first.
            disconnect();
            dead = false;
        }
    }

    @Override
    public void destroy() {
        jtaResource.leave();
        dissociateConnections();
        discard();
    }

    @Override
    public XAResource getXAResource() {
        return jtaResource;
    }

    @Override
    public LocalTransaction getLocalTransaction() {
        return new PlainTransaction(this);
    }

    @Override
    public ManagedConnectionMetaData getMetaData() throws ResourceException {
        try {
            DatabaseMetaData about = session().connection().getMetaData();
            return new About(
                    about.getDatabaseProductName(),
                    about.getDatabaseProductVersion(),
                    about.getMaxConnections(),
                    about.getUserName());
        } catch (SQLException e) {
            throw new ResourceException(e);
        }
    }

    private record About(
            String getEISProductName, String getEISProductVersion, int getMaxConnections, String getUserName)
            implements ManagedConnectionMetaData {}

    @Override
    public void addConnectionEventListener(ConnectionEventListener listener) {
        listeners.add(listener);
    }

    @Override
    public void removeConnectionEventListener(ConnectionEventListener listener) {
        listeners.remove(listener);
    }

    @Override
    public @Nullable PrintWriter getLogWriter() {
        return logWriter;
    }

    @Override
    public void setLogWriter(PrintWriter logWriter) {
        this.logWriter = logWriter;
    }
}
