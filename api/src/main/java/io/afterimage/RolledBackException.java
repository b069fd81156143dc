package io.afterimage;

/** The transaction did not commit, and all of its writes are undone. It is safe to run it again. */
public final class RolledBackException extends GlobalTransactionException {
    private static final long serialVersionUID = 1L;

    private final boolean timedOut;

    public RolledBackException(String xid, String message, boolean timedOut) {
        super(xid, message);
        this.timedOut = timedOut;
    }

    /** Whether the transaction's timeout was the cause. */
    public boolean timedOut() {
        return timedOut;
    }
}
