package io.afterimage.cdi.internal.xid;

import io.afterimage.internal.Demarcation;
import io.afterimage.internal.Transaction;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;

/** One request's part in its caller's global transaction. The first verdict counts. Thread-safe. */
final class Visit {
    static final String ATTRIBUTE = Visit.class.getName();

    private static final Set<String> SAFE_METHODS = Set.of("GET", "HEAD", "OPTIONS");

    private final Demarcation demarcation;
    private final String httpMethod;
    private final AtomicBoolean over = new AtomicBoolean();

    Visit(Demarcation demarcation, String httpMethod) {
        this.demarcation = demarcation;
        this.httpMethod = httpMethod;
    }

    void failed(Throwable failure) {
        if (!over.getAndSet(true)) {
            demarcation.complete(failure);
        }
    }

    /** A refused change may be half done, so it fails the transaction. A refused query, such as a 404, does not. */
    void answered(int status) {
        Transaction transaction = demarcation.transaction();
        boolean failed = status >= 500 || (status >= 400 && !SAFE_METHODS.contains(httpMethod));
        if (failed && transaction != null && !over.get()) {
            transaction.setRollbackOnly("a participant answered with HTTP status " + status);
        }
        end();
    }

    /** Throws if the request leaves a local transaction open. */
    void end() {
        if (!over.getAndSet(true)) {
            demarcation.complete(null);
        }
    }
}
