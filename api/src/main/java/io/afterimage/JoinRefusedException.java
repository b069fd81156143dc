package io.afterimage;

import org.jspecify.annotations.Nullable;

/** An XID names no transaction that can be joined. The fault is the sender's. */
public final class JoinRefusedException extends GlobalTransactionException {
    private static final long serialVersionUID = 1L;

    /** What is wrong with the XID. */
    public enum Reason {
        /** It is not an XID. */
        MALFORMED,
        /** The coordinator never saw it, or no longer remembers it. */
        UNKNOWN,
        /** Its transaction has committed or is rolled back. */
        FINISHED
    }

    private final Reason reason;

    public JoinRefusedException(@Nullable String xid, String message, Reason reason) {
        super(xid, message);
        this.reason = reason;
    }

    public Reason reason() {
        return reason;
    }
}
