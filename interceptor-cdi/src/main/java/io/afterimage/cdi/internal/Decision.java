package io.afterimage.cdi.internal;

import io.afterimage.GlobalTransactionException;
import io.afterimage.OutcomeUnknownException;
import io.afterimage.RollbackBlockedException;
import io.afterimage.RolledBackException;
import io.afterimage.internal.JtaLink;
import io.afterimage.internal.ServerJta;
import io.afterimage.internal.Transaction;
import java.lang.System.Logger.Level;
import java.sql.SQLException;
import javax.transaction.xa.XAException;
import javax.transaction.xa.Xid;
import org.jspecify.annotations.Nullable;

/**
 * Ends a global transaction as the last resource of the JTA transaction that it belongs to. By then JPA has flushed and
 * all other resources have prepared, so a failure here still rolls them back and still reaches the caller.
 */
final class Decision extends UnrecoveredResource {
    private final Transaction transaction;
    private final JtaLink link;
    private final ServerJta server;
    private final Ending ending;
    private volatile boolean decided;
    private volatile boolean committed;

    Decision(Transaction transaction, JtaLink link, ServerJta server, Ending ending) {
        this.transaction = transaction;
        this.link = link;
        this.server = server;
        this.ending = ending;
    }

    /** Votes OK, not read-only, to hear of a one-phase resource that fails afterwards. */
    @Override
    public int prepare(Xid xid) throws XAException {
        decide();
        return XA_OK;
    }

    @Override
    public void commit(Xid xid, boolean onePhase) throws XAException {
        if (onePhase) {
            decide();
        }
    }

    private void decide() throws XAException {
        decided = true;
        Exception unfinished = finishLocalWork();
        try {
            transaction.commit();
            committed = true;
        } catch (GlobalTransactionException outcome) {
            if (unfinished != null) {
                outcome.addSuppressed(unfinished);
            }
            boolean explained = report(outcome);
            boolean plain = outcome instanceof RolledBackException
                    || (explained && !(outcome instanceof OutcomeUnknownException));
            throw failure(plain ? XAException.XA_RBROLLBACK : heuristic(outcome), outcome);
        }
    }

    /** Phase one is over by now, unless the server asked us out of turn. */
    private @Nullable Exception finishLocalWork() {
        JtaLink.LocalWork local = link.localWork();
        try {
            if (local != null) {
                local.commitBranches();
            }
            return null;
        } catch (SQLException | RuntimeException e) {
            transaction.setRollbackOnly("a local commit failed");
            link.rollBackLocalWork();
            return e;
        }
    }

    @Override
    public void rollback(Xid xid) throws XAException {
        if (committed) {
            String message = "Global transaction " + transaction.xid() + " has committed, but a resource of its JTA"
                    + " transaction that cannot prepare failed afterwards. Do not run it again.";
            Boundaries.LOG.log(Level.ERROR, message);
            GlobalTransactionException outcome = new GlobalTransactionException(transaction.xid(), message);
            report(outcome);
            throw failure(XAException.XA_HEURCOM, outcome);
        }
        if (decided) {
            return;
        }
        decided = true;
        link.rollBackLocalWork();
        try {
            transaction.rollback();
        } catch (GlobalTransactionException outcome) {
            // JTA's rollback() reports nothing, so nobody may be listening. The message may hold a key, and stays out.
            Boundaries.LOG.log(
                    Level.WARNING,
                    "Global transaction {0} is not yet undone: {1}.",
                    transaction.xid(),
                    outcome.getClass().getSimpleName());
            if (!report(outcome)) {
                throw failure(heuristic(outcome), outcome);
            }
        }
    }

    private boolean report(GlobalTransactionException outcome) {
        ending.failed(outcome);
        return server.explainRollback(outcome);
    }

    private static int heuristic(GlobalTransactionException outcome) {
        return outcome instanceof RollbackBlockedException ? XAException.XA_HEURMIX : XAException.XA_HEURHAZ;
    }

    private static XAException failure(int code, GlobalTransactionException outcome) {
        XAException failure = new XAException(code);
        failure.initCause(outcome);
        return failure;
    }
}
