package io.afterimage.client.internal.jdbc;

import java.sql.SQLNonTransientException;
import org.jspecify.annotations.Nullable;

/** A failure whose message is our own. Unlike a driver's, it quotes no row, so it may be logged and sent on. */
public final class SetupException extends SQLNonTransientException {
    private static final long serialVersionUID = 1L;

    public SetupException(String message, String sqlState, @Nullable Throwable cause) {
        super(message, sqlState, cause);
    }
}
