package io.afterimage;

/** The transaction will never commit, and an undo stopped because it would overwrite someone else's work. The rows stay locked and their images are kept. The message may hold a row's key. */
public final class RollbackBlockedException extends GlobalTransactionException {
    private static final long serialVersionUID = 1L;

    public RollbackBlockedException(String xid, String message) {
        super(xid, message);
    }
}
