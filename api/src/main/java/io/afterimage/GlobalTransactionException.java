package io.afterimage;

import jakarta.ejb.ApplicationException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The base of Afterimage's exceptions. After a commit or a rollback, the subclass tells the outcome. */
@ApplicationException(rollback = true)
public class GlobalTransactionException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final @Nullable String xid;

    public GlobalTransactionException(@Nullable String xid, String message) {
        super(message);
        this.xid = xid;
    }

    /** Empty if the failure concerns no one transaction. */
    public Optional<String> xid() {
        return Optional.ofNullable(xid);
    }
}
