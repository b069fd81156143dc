package io.afterimage;

/** The transaction will never commit, but its writes may not all be undone yet. The coordinator goes on with the undo and keeps the rows locked meanwhile. */
public final class StillRollingBackException extends GlobalTransactionException {
    private static final long serialVersionUID = 1L;

    public StillRollingBackException(String xid, String message) {
        super(xid, message);
    }
}
