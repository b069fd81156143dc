package io.afterimage.cdi.internal.xid;

import io.afterimage.GlobalTransactionException;
import io.afterimage.internal.Binding;
import io.afterimage.internal.Transaction;
import io.afterimage.internal.TransactionRuntime;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;

/** One request's part in its caller's global transaction. The first verdict counts. Thread-safe. */
final class Visit {
    static final String ATTRIBUTE = Visit.class.getName();

    private static final Set<String> SAFE_METHODS = Set.of("GET", "HEAD", "OPTIONS");

    private final TransactionRuntime runtime;
    private final Transaction transaction;
    private final boolean query;
    private final AtomicBoolean over = new AtomicBoolean();

    Visit(TransactionRuntime runtime, String xid, String httpMethod) {
        this.runtime = runtime;
        this.transaction = runtime.join(xid);
        this.query = isQuery(httpMethod);
    }

    static boolean isQuery(String httpMethod) {
        return SAFE_METHODS.contains(httpMethod);
    }

    /** Binds the transaction to this thread, and returns what undoes that. */
    Runnable enter() {
        Binding previous = runtime.bind(transaction);
        return () -> runtime.bind(previous);
    }

    void failed(Throwable failure) {
        try {
            // Not the message, which may hold row values.
            mark("a participant threw " + failure.getClass().getSimpleName());
            end();
        } catch (GlobalTransactionException e) {
            failure.addSuppressed(e);
        }
    }

    /** A refused change may be half done, so it fails the transaction. A refused query, such as a 404, does not. */
    void answering(int status) {
        if (status >= 500 || (status >= 400 && !query)) {
            mark("a participant answered with HTTP status " + status);
        }
    }

    void mark(String reason) {
        if (!over.get()) {
            transaction.setRollbackOnly(reason);
        }
    }

    void answered(int status) {
        answering(status);
        end();
    }

    /** Throws if the request leaves a local transaction open. */
    void end() {
        if (!over.getAndSet(true)) {
            transaction.leave();
        }
    }
}
