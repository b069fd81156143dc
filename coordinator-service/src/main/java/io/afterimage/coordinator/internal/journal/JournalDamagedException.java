package io.afterimage.coordinator.internal.journal;

import java.io.IOException;

/** The journal cannot be used, and trying again will not help: an operator must act. */
public final class JournalDamagedException extends IOException {
    private static final long serialVersionUID = 1L;

    public JournalDamagedException(String message) {
        super(message);
    }

    public JournalDamagedException(String message, Throwable cause) {
        super(message, cause);
    }
}
