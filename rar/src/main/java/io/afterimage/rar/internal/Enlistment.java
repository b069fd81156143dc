package io.afterimage.rar.internal;

import io.afterimage.recorder.internal.spi.Scope;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.SQLTransactionRollbackException;
import java.sql.Statement;
import javax.transaction.xa.XAException;
import javax.transaction.xa.Xid;
import org.jspecify.annotations.Nullable;

/**
 * One connection's part in one JTA transaction. Its statements decide what it becomes: a branch of a global transaction,
 * a transaction of the driver's XA, or a plain local transaction. Guarded by the connection's lock.
 */
final class Enlistment {
    private final PooledConnection pooled;
    private final Session session;
    private final Xid xid;
    private final Object jtaKey;
    private final LocalTransactions group;
    private final boolean autoCommitBefore;

    private boolean used;
    private boolean locked;
    private volatile boolean statementFailed;
    private volatile @Nullable SQLException doom;
    private volatile @Nullable Scope global;
    private volatile boolean wroteGlobally;
    private volatile boolean wroteLocally;
    private volatile @Nullable DriverBranch inDriver;
    private volatile boolean ended;
    private volatile boolean released;

    Enlistment(PooledConnection pooled, Xid xid, Object jtaKey, LocalTransactions group) throws SQLException {
        this.pooled = pooled;
        this.session = pooled.session();
        this.xid = xid;
        this.jtaKey = jtaKey;
        this.group = group;
        this.autoCommitBefore = session.connection().getAutoCommit();
        if (autoCommitBefore) {
            session.connection().setAutoCommit(false);
        } else {
            // Ends earlier reads. The application is told if it had writes too.
            session.connection().rollback();
        }
    }

    Xid xid() {
        return xid;
    }

    Object jtaKey() {
        return jtaKey;
    }

    LocalTransactions group() {
        return group;
    }

    String resourceName() {
        return pooled.factory().resourceName();
    }

    boolean isUsed() {
        return used;
    }

    @Nullable
    DriverBranch driverBranch() {
        return inDriver;
    }

    /** The global transaction that it is a branch of. */
    @Nullable
    Scope global() {
        return wroteLocally ? null : global;
    }

    boolean wroteGlobally() {
        return wroteGlobally;
    }

    /** Whether it has writes that can be neither prepared nor undone. */
    boolean isLoneWriter() {
        return wroteLocally && inDriver == null;
    }

    void beforeStatement(SqlEffect effect) throws SQLException {
        if (ended || doom != null) {
            throw new SQLTransactionRollbackException(
                    "The JTA transaction of this connection to resource " + resourceName() + " is rolled back.",
                    "40000",
                    doom);
        }
        Scope scope = pooled.factory().scope();
        try {
            if (scope != null && scope.xid() != null) {
                beforeGlobal(scope, effect == SqlEffect.WRITES);
            } else {
                beforeLocal(effect == SqlEffect.WRITES);
            }
        } catch (XAException e) {
            SQLException failure =
                    new SQLException("The driver's XA failed with code " + e.errorCode + ".", "08006", e);
            doom = failure;
            throw failure;
        }
        used = true;
        locked |= effect == SqlEffect.LOCKS;
    }

    private void beforeGlobal(Scope scope, boolean writes) throws SQLException, XAException {
        DriverBranch branch = inDriver;
        if (wroteLocally || (branch != null && locked)) {
            if (writes) {
                throw new SQLFeatureNotSupportedException(
                        "Cannot record a write to resource " + resourceName() + " in global transaction " + scope.xid()
                                + ": its JTA transaction wrote or locked rows there before the global transaction"
                                + " began, and a rollback would not restore those. Begin the global transaction"
                                + " first, or use Propagation.REQUIRES_NEW.",
                        "0A000");
            }
            return;
        }
        if (writes) {
            group.admitBranch(this);
            wroteGlobally = true;
        }
        if (branch != null) {
            // It has only read so far, and a branch is a local transaction.
            branch.abort();
            inDriver = null;
            session.physical().connection().setAutoCommit(false);
            session.connection().rollback();
        }
        if (global == null) {
            global = scope;
        }
    }

    private void beforeLocal(boolean writes) throws SQLException, XAException {
        DriverBranch branch = session.driverBranch();
        if (branch != null && !used) {
            branch.start(xid);
            inDriver = branch;
        }
        // After a recorded write the recorder keeps the scope, so later writes belong to the branch.
        if (writes && !wroteLocally && !wroteGlobally) {
            if (inDriver == null) {
                group.admitLoneWriter(this);
            }
            wroteLocally = true;
        }
    }

    void afterFailure(SQLException failure) {
        statementFailed = true;
        String state = failure.getSQLState();
        if (doom == null && state != null && state.startsWith("40")) {
            // Earlier statements may be gone, so what follows must not commit in their place.
            doom = failure;
        }
    }

    void doom(SQLException reason) {
        doom = reason;
    }

    /** Throws if a commit would not keep all of the statements that seemed to succeed. */
    void checkIntact() throws SQLException {
        pooled.lock().lock();
        try {
            SQLException reason = doom;
            if (reason != null) {
                throw reason;
            }
            if (statementFailed && !ended) {
                // PostgreSQL answers the commit of a failed transaction with a rollback, and its driver says nothing.
                try (Statement probe = session.physical().connection().createStatement()) {
                    probe.execute("SELECT 1");
                }
                statementFailed = false;
            }
        } finally {
            pooled.lock().unlock();
        }
    }

    /** Commits the local transaction, which for a branch is phase one. Returns false if it was committed before. */
    boolean commit() throws SQLException {
        pooled.lock().lock();
        try {
            checkIntact();
            if (ended) {
                return false;
            }
            if (used) {
                session.connection().commit();
            }
            ended = true;
            return true;
        } finally {
            pooled.lock().unlock();
        }
    }

    /** Prepares the driver's XA transaction, or commits it in one phase. Returns the driver's vote. */
    int finishInDriver(DriverBranch branch, boolean onePhase) throws SQLException, XAException {
        pooled.lock().lock();
        try {
            checkIntact();
            int vote = branch.finish(session.connection(), xid, onePhase);
            ended = true;
            return vote;
        } finally {
            pooled.lock().unlock();
        }
    }

    /** Rolls back unless it has committed or prepared. If that fails, closing the connection does it. */
    void rollBack() {
        pooled.lock().lock();
        try {
            if (ended) {
                return;
            }
            ended = true;
            if (doom == null) {
                doom = new SQLTransactionRollbackException("It was rolled back before its commit.", "40000");
            }
            DriverBranch branch = inDriver;
            if (branch != null) {
                branch.abort();
                session.physical().connection().setAutoCommit(false);
            }
            session.connection().rollback();
        } catch (SQLException | XAException e) {
            pooled.discard();
        } finally {
            pooled.lock().unlock();
        }
    }

    /** Gives the connection back to auto-commit, or to the application's own transactions. */
    void release() {
        released = true;
        pooled.lock().lock();
        try {
            rollBack();
            session.connection().setAutoCommit(autoCommitBefore);
            // A driver's XA may have changed it behind the recorder.
            session.physical().connection().setAutoCommit(autoCommitBefore);
        } catch (SQLException e) {
            pooled.discard();
        } finally {
            pooled.lock().unlock();
        }
    }

    /** Why its work is gone, if the server took the connection away before the JTA transaction ended. */
    @Nullable
    SQLException lostEarly() {
        return released && (wroteLocally || wroteGlobally || locked) ? doom : null;
    }

    /** Whether a failed commit may have reached the database all the same. */
    boolean isCutOff() {
        return !session.physical().isAlive();
    }
}
