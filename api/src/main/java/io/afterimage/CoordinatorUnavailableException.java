package io.afterimage;

import org.jspecify.annotations.Nullable;

/** The coordinator could not be reached, so nothing was done. The message names the addresses tried. */
public final class CoordinatorUnavailableException extends GlobalTransactionException {
    private static final long serialVersionUID = 1L;

    public CoordinatorUnavailableException(@Nullable String xid, String message) {
        super(xid, message);
    }
}
