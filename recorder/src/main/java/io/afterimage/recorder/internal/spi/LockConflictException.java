package io.afterimage.recorder.internal.spi;

import java.sql.SQLTransactionRollbackException;
import java.time.Duration;

/** Another global transaction holds a lock. The recorder turns it into what the application sees. */
public final class LockConflictException extends SQLTransactionRollbackException {
    private static final long serialVersionUID = 1L;

    public enum Reason {
        BUSY,
        TIMEOUT,
        GAVE_WAY,
        DEADLOCK
    }

    private final Reason reason;
    private final String table;
    private final String holderXid;
    private final String holderName;

    /** The explanation is the coordinator's own; for a deadlock it names the cycle. */
    public LockConflictException(
            Reason reason, TableName table, String holderXid, String holderName, String explanation) {
        super(explanation, "40001");
        this.reason = reason;
        this.table = table.toString();
        this.holderXid = holderXid;
        this.holderName = holderName;
    }

    public Reason reason() {
        return reason;
    }

    /** The same conflict, once there is no time left to wait for it. */
    public LockConflictException timedOut() {
        return new LockConflictException(
                Reason.TIMEOUT, new TableName("", table), holderXid, holderName, String.valueOf(getMessage()));
    }

    /** The error for the application, once the recorder has stopped trying. */
    public SQLTransactionRollbackException after(Duration waited) {
        String cause = switch (reason) {
            case BUSY -> "The statement does not wait.";
            case TIMEOUT -> "Try again, or raise afterimage.lock.timeout.";
            case GAVE_WAY -> "The holder is rolling back and needs these rows. Try again.";
            case DEADLOCK -> "This is a deadlock: " + getMessage();
        };
        return new SQLTransactionRollbackException(
                "Gave up after %d ms on a row of %s, which is locked by global transaction %s (%s). %s"
                        .formatted(waited.toMillis(), table, holderXid, holderName, cause),
                getSQLState());
    }
}
