package io.afterimage.rar.internal;

import jakarta.transaction.TransactionSynchronizationRegistry;
import java.sql.SQLException;
import java.sql.SQLTransactionRollbackException;
import java.util.Arrays;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.jspecify.annotations.Nullable;

/**
 * A managed connection as the transaction manager sees it. It votes to commit only when the driver has really prepared;
 * everything else is left to {@link LocalTransactions}. An unknown XID is one from recovery, and the driver's.
 */
final class JtaResource implements XAResource {
    private final PooledConnection pooled;
    private volatile @Nullable Enlistment enlistment;
    private volatile boolean prepared;

    JtaResource(PooledConnection pooled) {
        this.pooled = pooled;
    }

    @Nullable
    Enlistment enlistment() {
        return enlistment;
    }

    @Override
    public void start(Xid xid, int flags) throws XAException {
        if (enlistmentOf(xid) != null) {
            return;
        }
        // One that voted read-only may not have heard how its transaction ended.
        leave();
        pooled.loseLocalWrites();
        TransactionSynchronizationRegistry jta = pooled.factory().jta();
        pooled.lock().lock();
        try {
            LocalTransactions group = LocalTransactions.of(jta);
            Enlistment started = new Enlistment(pooled, xid, jta.getTransactionKey(), group);
            group.add(started);
            enlistment = started;
            group.onCompletion(() -> leave(started));
        } catch (SQLException e) {
            throw XaFailures.of(XAException.XAER_RMFAIL, e);
        } finally {
            pooled.lock().unlock();
        }
    }

    @Override
    public void end(Xid xid, int flags) {
        Enlistment own = enlistmentOf(xid);
        if (own != null && flags == TMFAIL) {
            own.doom(new SQLTransactionRollbackException("The server has given up this JTA transaction.", "40000"));
        }
    }

    @Override
    public int prepare(Xid xid) throws XAException {
        return finish(xid, false);
    }

    @Override
    public void commit(Xid xid, boolean onePhase) throws XAException {
        if (onePhase) {
            finish(xid, true);
        } else {
            driver().commit(xid, false);
            prepared = false;
        }
    }

    private int finish(Xid xid, boolean onePhase) throws XAException {
        Enlistment own = enlistmentOf(xid);
        if (own == null) {
            throw new XAException(XAException.XAER_NOTA);
        }
        DriverBranch branch = own.driverBranch();
        if (branch == null) {
            if (own.group().isLastAsked(own)) {
                own.group().commit(onePhase);
            }
            return XA_RDONLY;
        }
        try {
            int vote = own.finishInDriver(branch, onePhase);
            prepared = !onePhase && vote == XA_OK;
            return vote;
        } catch (XAException e) {
            // It may be prepared all the same, which recovery settles on another connection.
            prepared = !onePhase;
            pooled.discard();
            XaFailures.explain(e);
            throw e;
        } catch (SQLException | RuntimeException e) {
            own.rollBack();
            throw XaFailures.rolledBack(e);
        }
    }

    @Override
    public void rollback(Xid xid) throws XAException {
        Enlistment own = enlistmentOf(xid);
        if (own == null || prepared) {
            driver().rollback(xid);
            prepared = false;
        } else {
            own.group().rollBack();
        }
    }

    /** Ends whatever part the connection still has in a JTA transaction. */
    void leave() {
        Enlistment own = enlistment;
        if (own != null) {
            leave(own);
        }
    }

    private void leave(Enlistment own) {
        pooled.lock().lock();
        try {
            if (!own.equals(enlistment)) {
                return;
            }
            enlistment = null;
            if (prepared) {
                // In doubt. Recovery finishes it; a reset here might decide it.
                prepared = false;
                pooled.discard();
            } else {
                own.release();
            }
        } finally {
            pooled.lock().unlock();
        }
    }

    @Override
    public Xid[] recover(int flags) throws XAException {
        return hasDriverXa() ? driver().recover(flags) : new Xid[0];
    }

    @Override
    public void forget(Xid xid) throws XAException {
        if (hasDriverXa()) {
            driver().forget(xid);
        }
    }

    private boolean hasDriverXa() {
        return pooled.factory().database() instanceof Database.ByXa;
    }

    private XAResource driver() throws XAException {
        try {
            DriverBranch branch = hasDriverXa() ? pooled.session().driverBranch() : null;
            if (branch == null) {
                throw new XAException(XAException.XAER_NOTA);
            }
            return branch.resource();
        } catch (SQLException e) {
            throw XaFailures.of(XAException.XAER_RMFAIL, e);
        }
    }

    private @Nullable Enlistment enlistmentOf(Xid xid) {
        Enlistment own = enlistment;
        boolean same = own != null
                && Arrays.equals(own.xid().getGlobalTransactionId(), xid.getGlobalTransactionId())
                && Arrays.equals(own.xid().getBranchQualifier(), xid.getBranchQualifier());
        return same ? own : null;
    }

    @Override
    public boolean isSameRM(XAResource other) {
        return this == other;
    }

    @Override
    public int getTransactionTimeout() {
        return 0;
    }

    @Override
    public boolean setTransactionTimeout(int seconds) {
        return false;
    }
}
