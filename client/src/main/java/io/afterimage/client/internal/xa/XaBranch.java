package io.afterimage.client.internal.xa;

import io.afterimage.client.internal.jdbc.Product;
import io.afterimage.client.internal.transaction.BranchHost;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.SQLTransactionRollbackException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import org.jspecify.annotations.Nullable;

/**
 * All that one stay of a global transaction does in one database. Its local transactions share one XA transaction, in
 * which each is a savepoint, so that a later one sees what an earlier one wrote and does not wait for its locks.
 * Thread-safe.
 */
final class XaBranch implements BranchHost.DeferredWork {
    /** Still being able to release it proves that the database has neither ended nor failed the transaction. */
    private static final String FIRST_SAVEPOINT = "SAVEPOINT afterimage_0";

    @FunctionalInterface
    interface Call {
        @Nullable
        Object on(Connection connection) throws SQLException;
    }

    /** One local transaction of the application. */
    final class Local {
        private @Nullable String savepoint;

        /** Another has run statements since this one began, so neither can be taken back alone. */
        private boolean overlapped;

        XaBranch branch() {
            return XaBranch.this;
        }
    }

    private final XaDatabase database;
    private final BranchHost host;
    private final XaLogin login;
    private final XaId id;
    private final ReentrantLock lock = new ReentrantLock();
    private final Set<Statement> statements = ConcurrentHashMap.newKeySet();
    private volatile @Nullable Statement running;
    private volatile boolean over;
    private volatile boolean cancelled;
    private volatile Product product = Product.OTHER;

    // Guarded by the lock.
    private final List<Local> locals = new ArrayList<>();
    private @Nullable Line line;
    private int savepoints;

    XaBranch(XaDatabase database, BranchHost host, XaLogin login, XaId id) {
        this.database = database;
        this.host = host;
        this.login = login;
        this.id = id;
    }

    @Override
    public String resource() {
        return database.name();
    }

    boolean belongsTo(@Nullable BranchHost other) {
        return host.equals(other);
    }

    Set<Statement> statements() {
        return statements;
    }

    /** For what changes no data, such as preparing a statement. */
    @Nullable
    Object call(Map<Knob, @Nullable Object> settings, Call call) throws SQLException {
        lock.lock();
        try {
            Line open = started(settings);
            open.apply(Knob.CATALOG, settings);
            open.apply(Knob.SCHEMA, settings);
            return call.on(open.connection());
        } finally {
            unlock();
        }
    }

    /** Runs SQL as a part of the local transaction. */
    @Nullable
    Object run(Local local, Map<Knob, @Nullable Object> settings, @Nullable Statement statement, Call call)
            throws SQLException {
        return call(settings, connection -> {
            if (local.savepoint == null) {
                String savepoint = "SAVEPOINT afterimage_" + ++savepoints;
                line().execute(savepoint);
                local.savepoint = savepoint;
                locals.add(local);
            }
            locals.forEach(other -> other.overlapped |= !other.equals(local));
            running = statement;
            try {
                return call.on(connection);
            } finally {
                running = null;
            }
        });
    }

    /** Runs SQL in auto-commit. No other thread's statement comes between it and its commit. */
    @Nullable
    Object runAlone(Local local, Map<Knob, @Nullable Object> settings, @Nullable Statement statement, Call call)
            throws SQLException {
        lock.lock();
        try {
            Object result = run(local, settings, statement, call);
            commit(local);
            return result;
        } catch (SQLException | RuntimeException e) {
            rollBack(local);
            throw e;
        } finally {
            unlock();
        }
    }

    /** The local transaction is over even if this throws. */
    void commit(Local local) throws SQLException {
        lock.lock();
        try {
            Line open = line();
            // Releasing a savepoint would also release those of the others.
            if (local.savepoint != null && !local.overlapped) {
                open.execute("RELEASE " + local.savepoint);
            }
            locals.remove(local);
        } catch (SQLException e) {
            rollBack(local);
            throw e;
        } finally {
            unlock();
        }
    }

    void rollBack(Local local) {
        lock.lock();
        try {
            if (over || !locals.remove(local)) {
                return;
            }
            if (local.overlapped) {
                giveUp("a local transaction on " + resource() + " was rolled back after another had run beside it,"
                        + " and XA mode cannot tell their writes apart");
                return;
            }
            line().execute("ROLLBACK TO " + local.savepoint);
            line().execute("RELEASE " + local.savepoint);
        } catch (SQLException e) {
            giveUp("the database of " + resource() + " rolled back the whole XA branch");
        } finally {
            unlock();
        }
    }

    void refuseIfItEnds(String sql) throws SQLException {
        if (XaSql.endsTransaction(sql, product)) {
            throw new SQLFeatureNotSupportedException(
                    "A statement may not end the XA branch on resource " + resource()
                            + ". Call commit() or rollback() on the connection.",
                    "0A000");
        }
    }

    private Line line() throws SQLException {
        Line open = line;
        if (over || open == null) {
            throw ended();
        }
        return open;
    }

    private SQLException ended() {
        return new SQLTransactionRollbackException(
                "The XA branch of global transaction " + host.xid() + " on resource " + resource() + " has ended.",
                "40000");
    }

    private Line started(Map<Knob, @Nullable Object> settings) throws SQLException {
        if (line == null && !over) {
            start(settings);
        } else if (settings.get(Knob.ISOLATION) instanceof Integer level
                && level > line().connection().getTransactionIsolation()) {
            throw new SQLException(
                    "The XA branch on resource " + resource() + " has begun at a lower isolation level. Set the level"
                            + " on the first connection that the global transaction uses.",
                    "25001");
        }
        return line();
    }

    /** The coordinator hears first, so that it will not commit without this branch. */
    private void start(Map<Knob, @Nullable Object> settings) throws SQLException {
        try {
            host.opened(this);
            line = database.lines().take(login, host.lockTimeout());
        } catch (SQLException | RuntimeException e) {
            // Nothing is lost, so a later statement may try anew.
            over = true;
            database.forget(host, login, this);
            host.closed(this);
            throw e;
        }
        try {
            host.register(resource(), database.describe(id, true));
            Line open = line();
            product = open.product();
            open.apply(Knob.ISOLATION, settings);
            if (product == Product.POSTGRESQL) {
                // Its driver gives savepoints and cursors only then, and newer ones do not see to it themselves.
                open.connection().setAutoCommit(false);
            }
            open.resource().start(id, XAResource.TMNOFLAGS);
            open.execute(FIRST_SAVEPOINT);
        } catch (SQLException | XAException | RuntimeException e) {
            giveUp("an XA branch on " + resource() + " could not start");
            throw e instanceof SQLException sql ? sql : XaFailures.of("start an XA transaction", resource(), e);
        }
    }

    @Override
    public @Nullable String prepare() {
        lock.lock();
        try {
            if (!locals.isEmpty()) {
                return "a local transaction on " + resource()
                        + " was still open; commit or roll back each connection first";
            }
            Line open = line();
            closeStatements();
            open.execute("RELEASE " + FIRST_SAVEPOINT);
            open.resource().end(id, XAResource.TMSUCCESS);
            boolean readOnly = open.resource().prepare(id) == XAResource.XA_RDONLY;
            // From here on only the coordinator's word ends it, as the next message may arrive without being answered.
            line = null;
            over = true;
            database.prepared(id, open, readOnly);
        } catch (SQLException | XAException | RuntimeException e) {
            over = true;
            return XaFailures.of("prepare its XA branch", resource(), e).getMessage();
        } finally {
            unlock();
        }
        try {
            host.register(resource(), database.describe(id, false));
            return null;
        } catch (SQLException e) {
            return "the coordinator did not take the prepared branch on " + resource() + ". " + e.getMessage();
        } finally {
            database.forget(host, login, this);
            host.closed(this);
        }
    }

    private void giveUp(String reason) {
        over = true;
        host.markRollbackOnly(reason);
    }

    @Override
    public void abandon() {
        over = true;
        database.forget(host, login, this);
        if (lock.tryLock()) {
            unlock();
            return;
        }
        Statement statement = running;
        try {
            if (statement != null) {
                cancelled = true;
                statement.cancel();
            }
        } catch (SQLException e) {
            // Its thread rolls back when the statement ends by itself.
        }
    }

    /** Whoever holds the lock when the branch is given up rolls it back. */
    private void unlock() {
        lock.unlock();
        if (!over || lock.isHeldByCurrentThread() || !lock.tryLock()) {
            return;
        }
        try {
            Line open = line;
            line = null;
            if (open != null) {
                rollBackWhole(open);
            }
        } finally {
            lock.unlock();
        }
    }

    private void rollBackWhole(Line open) {
        try {
            closeStatements();
            open.resource().end(id, XAResource.TMSUCCESS);
            open.resource().rollback(id);
        } catch (SQLException | XAException | RuntimeException e) {
            database.lines().discard(open);
            return;
        }
        if (cancelled) {
            // The cancel may still be on its way, and would hit the connection's next user.
            database.lines().discard(open);
        } else {
            database.lines().giveBack(open);
        }
    }

    private void closeStatements() throws SQLException {
        for (Statement statement : statements) {
            statement.close();
        }
        statements.clear();
    }
}
