package io.afterimage;

import org.jspecify.annotations.Nullable;

/** A {@link Propagation#MANDATORY} method was called without a global transaction, or a {@link Propagation#NEVER} method in one. It has not run. */
public final class PropagationException extends GlobalTransactionException {
    private static final long serialVersionUID = 1L;

    public PropagationException(@Nullable String xid, String message) {
        super(xid, message);
    }
}
