package io.afterimage;

/** The transaction may or may not have committed; it will not stay half done. Do not run it again before {@link GlobalTransaction#status} or the data shows which. */
public final class OutcomeUnknownException extends GlobalTransactionException {
    private static final long serialVersionUID = 1L;

    public OutcomeUnknownException(String xid, String message) {
        super(xid, message);
    }
}
