package io.afterimage.coordinator.internal.journal;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The journal's other machines do not answer just now. Even at the start, the coordinator waits for them. */
public final class JournalUnavailableException extends IOException {
    private static final long serialVersionUID = 1L;

    public JournalUnavailableException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
