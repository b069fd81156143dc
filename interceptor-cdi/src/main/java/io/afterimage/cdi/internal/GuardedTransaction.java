package io.afterimage.cdi.internal;

import io.afterimage.GlobalTransaction;
import io.afterimage.TransactionStatus;
import io.afterimage.internal.JtaLink;
import io.afterimage.internal.Registry;
import io.afterimage.internal.ServerJta;
import io.afterimage.internal.Transaction;
import java.util.function.Consumer;

/**
 * A global transaction in an application's hands. Ending it inside one of its JTA transactions rolls both back, because
 * JPA may hold writes that nobody has seen yet.
 */
record GuardedTransaction(Transaction transaction, ServerJta server) implements GlobalTransaction {

    @Override
    public void commit() {
        if (abortOpenJta()) {
            transaction.setRollbackOnly("commit() was called while one of its JTA transactions was still open");
        }
        transaction.commit();
    }

    @Override
    public void rollback() {
        abortOpenJta();
        transaction.rollback();
    }

    private boolean abortOpenJta() {
        if (!transaction.isInitiator()
                || transaction.isEnded()
                || !JtaLink.isOpen(server.registry())
                || !transaction.equals(Registry.require().currentTransaction())) {
            return false;
        }
        server.registry().setRollbackOnly();
        JtaLink.of(server.registry()).rollBackLocalWork();
        return true;
    }

    @Override
    public String xid() {
        return transaction.xid();
    }

    @Override
    public String export() {
        return transaction.export();
    }

    @Override
    public void setRollbackOnly() {
        transaction.setRollbackOnly();
    }

    @Override
    public TransactionStatus status() {
        return transaction.status();
    }

    @Override
    public void onCompletion(Consumer<TransactionStatus> callback) {
        transaction.onCompletion(callback);
    }

    @Override
    public String toString() {
        return transaction.toString();
    }
}
