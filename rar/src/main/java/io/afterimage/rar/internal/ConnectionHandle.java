package io.afterimage.rar.internal;

import io.afterimage.client.internal.jdbc.Proxies;
import jakarta.resource.ResourceException;
import jakarta.resource.spi.ConnectionManager;
import jakarta.resource.spi.LazyAssociatableConnectionManager;
import jakarta.resource.spi.LazyEnlistableConnectionManager;
import jakarta.transaction.Status;
import java.lang.reflect.Method;
import java.sql.SQLException;
import java.sql.SQLNonTransientConnectionException;
import java.sql.SQLTransactionRollbackException;
import java.sql.Statement;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The connection that an application holds. The server may take its managed connection away between transactions; the
 * handle then asks for another and sets it up the same way. No statement runs in a JTA transaction without being
 * enlisted in it. For one thread at a time, but the server may detach it from another.
 */
public final class ConnectionHandle {

    /** A handle's time with one managed connection. Its statements end with it. */
    record Attachment(
            PooledConnection pooled,
            Session session,
            @Nullable Object jtaKey,
            Set<Statement> statements) {}

    private final Factory factory;
    private final HandleConnection connection = Proxies.of(HandleConnection.class, this::handle);
    private final Map<Method, @Nullable Object[]> settings = new LinkedHashMap<>();
    private volatile @Nullable Attachment attachment;
    private volatile boolean closed;
    private volatile boolean localWrites;
    private volatile boolean lostLocalWrites;
    private @Nullable ConnectionManager manager;
    private SignOn request = SignOn.NONE;
    private boolean autoCommit = true;

    ConnectionHandle(Factory factory) {
        this.factory = factory;
    }

    static SQLException closed() {
        return new SQLNonTransientConnectionException("The connection is closed.", "08003");
    }

    HandleConnection connection() {
        return connection;
    }

    void allocatedBy(ConnectionManager allocator, SignOn allocation) {
        manager = allocator;
        request = allocation;
    }

    boolean hasLocalWrites() {
        return localWrites;
    }

    void loseLocalWrites() {
        lostLocalWrites |= localWrites;
        localWrites = false;
    }

    @SuppressWarnings("ReferenceEquality") // A later attachment may have equal parts.
    boolean isAttached(Attachment to) {
        return to == attachment;
    }

    void attach(PooledConnection pooled, Session session) throws SQLException {
        for (Map.Entry<Method, @Nullable Object[]> setting : settings.entrySet()) {
            apply(pooled, session, setting.getKey(), setting.getValue());
        }
        if (!autoCommit) {
            session.connection().setAutoCommit(false);
        }
        attachment = new Attachment(pooled, session, factory.jta().getTransactionKey(), ConcurrentHashMap.newKeySet());
    }

    /** Closes the statements, and returns the managed connection that the handle had. */
    @Nullable
    PooledConnection detach() {
        Attachment was = attachment;
        if (was == null) {
            return null;
        }
        attachment = null;
        loseLocalWrites();
        for (Statement statement : List.copyOf(was.statements())) {
            try {
                statement.close();
            } catch (SQLException e) {
                was.pooled().inspect(e);
            }
        }
        return was.pooled();
    }

    private @Nullable Object handle(Method method, @Nullable Object[] arguments) throws SQLException {
        String name = method.getName();
        return switch (name) {
            case "handle" -> this;
            case "isClosed" -> closed;
            case "close" -> {
                close();
                yield null;
            }
            case "abort" -> {
                abort(method, arguments);
                yield null;
            }
            case "isValid" -> !closed && Boolean.TRUE.equals(delegate(attached(), method, arguments));
            case "unwrap", "isWrapperFor" ->
                Proxies.unwrap(connection, attached().session().connection(), method, arguments);
            default -> {
                if (name.equals("rollback") && arguments.length == 0) {
                    lostLocalWrites = false;
                }
                Attachment to = enlisted(attached(), true);
                to.pooled().lock().lock();
                try {
                    yield work(to, method, arguments);
                } finally {
                    to.pooled().lock().unlock();
                }
            }
        };
    }

    private @Nullable Object work(Attachment to, Method method, @Nullable Object[] arguments) throws SQLException {
        String name = method.getName();
        boolean ends = name.equals("commit")
                || (name.equals("rollback") && arguments.length == 0)
                || (name.equals("setAutoCommit") && Boolean.TRUE.equals(arguments[0]));
        Enlistment enlistment = to.pooled().enlistment();
        if (enlistment != null) {
            if (ends) {
                throw new SQLException(
                        "Cannot call " + name + " on a connection to resource " + factory.resourceName()
                                + " in a JTA transaction, which ends it itself. For a connection that stays out of"
                                + " JTA, use a factory whose property transactional is false.",
                        "2D000");
            }
            if (name.equals("setAutoCommit")) {
                return null;
            }
            if (name.equals("setSavepoint")) {
                enlistment.beforeStatement(SqlEffect.READS);
            }
        }
        if (ends) {
            localWrites = false;
        }
        if (name.equals("setAutoCommit")) {
            delegate(to, method, arguments);
            autoCommit = Boolean.TRUE.equals(arguments[0]);
            return null;
        }
        if (SessionSettings.isSetter(name)) {
            apply(to.pooled(), to.session(), method, arguments);
            settings.put(method, arguments);
            return null;
        }
        Object result = delegate(to, method, arguments);
        String sql = name.startsWith("prepare") ? (String) arguments[0] : null;
        return ChildHandle.wrap(this, to, null, method, result, sql);
    }

    private static void apply(PooledConnection pooled, Session session, Method setter, @Nullable Object[] arguments)
            throws SQLException {
        Enlistment enlistment = pooled.enlistment();
        if (enlistment != null && enlistment.isUsed() && setter.getName().equals("setTransactionIsolation")) {
            // H2 would commit here.
            if (Integer.valueOf(session.connection().getTransactionIsolation()).equals(arguments[0])) {
                return;
            }
            throw new SQLException("The isolation level cannot change in the middle of a JTA transaction.", "25001");
        }
        session.settings().remember(setter.getName());
        Proxies.call(session.connection(), setter, arguments);
    }

    private static @Nullable Object delegate(Attachment to, Method method, @Nullable Object[] arguments)
            throws SQLException {
        try {
            return Proxies.call(to.session().connection(), method, arguments);
        } catch (SQLException e) {
            to.pooled().inspect(e);
            throw e;
        }
    }

    /** Runs a method of a statement or a result set that sends SQL to the database. */
    @Nullable
    Object execute(Attachment to, SqlEffect effect, Object target, Method method, @Nullable Object[] arguments)
            throws SQLException {
        Enlistment expected = enlisted(to, false).pooled().enlistment();
        to.pooled().lock().lock();
        try {
            if (!isAttached(to)) {
                throw closed();
            }
            if (expected != null) {
                expected.beforeStatement(effect);
            } else if (!autoCommit && effect == SqlEffect.WRITES) {
                localWrites = true;
            }
            return Proxies.call(target, method, arguments);
        } finally {
            to.pooled().lock().unlock();
        }
    }

    private Attachment attached() throws SQLException {
        if (!closed && attachment == null && manager instanceof LazyAssociatableConnectionManager lazy) {
            try {
                lazy.associateConnection(connection, factory.owner(), request);
            } catch (ResourceException e) {
                throw AdapterDataSource.toSql(factory, e);
            }
        }
        Attachment to = attachment;
        if (closed || to == null) {
            throw closed();
        }
        return to;
    }

    /** Returns an attachment that is in this thread's JTA transaction, or in none if the thread has none. */
    private Attachment enlisted(Attachment to, boolean mayMove) throws SQLException {
        if (lostLocalWrites) {
            throw new SQLTransactionRollbackException(
                    "The server rolled back this connection's local transaction, which was still open when a JTA"
                            + " transaction began or the component returned. Commit before that. To go on, call"
                            + " rollback().",
                    "40000");
        }
        if (!factory.isTransactional()) {
            return to;
        }
        Enlistment enlistment = to.pooled().enlistment();
        int status = factory.jta().getTransactionStatus();
        boolean inJta = status != Status.STATUS_NO_TRANSACTION && status != Status.STATUS_COMMITTED;
        Object key = inJta ? factory.jta().getTransactionKey() : null;
        if (enlistment != null) {
            if (!enlistment.jtaKey().equals(key)) {
                throw notEnlisted("it belongs to a JTA transaction that is suspended");
            }
            return to;
        }
        if (!inJta) {
            return to;
        }
        if (to.pooled().hasLocalWrites()) {
            throw notEnlisted("it has a local transaction open from before");
        }
        if (to.jtaKey() == null || to.jtaKey().equals(key)) {
            enlist(to);
        }
        if (to.pooled().enlistment() != null) {
            return to;
        }
        if (!mayMove) {
            throw notEnlisted("the server did not enlist it");
        }
        // The server keeps this managed connection for the context in which it was taken.
        detach();
        to.pooled().release(this);
        return enlisted(attached(), false);
    }

    private void enlist(Attachment to) throws SQLException {
        if (to.pooled() instanceof PooledConnection.Lazy && manager instanceof LazyEnlistableConnectionManager lazy) {
            try {
                lazy.lazyEnlist(to.pooled());
            } catch (ResourceException e) {
                SQLException failure = notEnlisted("that transaction takes no more work, or the server refused");
                failure.initCause(e);
                throw failure;
            }
        }
    }

    private SQLException notEnlisted(String reason) {
        return new SQLException(
                "This connection to resource " + factory.resourceName() + " cannot be used in the present JTA context: "
                        + reason + ". Take a connection inside the transaction that it is meant for.",
                "25000");
    }

    private void abort(Method method, @Nullable Object[] arguments) throws SQLException {
        Attachment to = attachment;
        if (to != null && !closed) {
            Proxies.call(to.session().physical().connection(), method, arguments);
            to.pooled().evict("08003");
        }
        close();
    }

    private void close() {
        if (closed) {
            return;
        }
        closed = true;
        PooledConnection pooled = detach();
        if (pooled != null) {
            pooled.release(this);
        } else if (manager instanceof LazyAssociatableConnectionManager lazy) {
            lazy.inactiveConnectionClosed(connection, factory.owner());
        }
    }
}
