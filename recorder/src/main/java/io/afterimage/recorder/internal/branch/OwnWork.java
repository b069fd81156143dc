package io.afterimage.recorder.internal.branch;

import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/**
 * Marks a thread that is running the recorder's own SQL. A recorder further down, hidden behind a router or a pool, then
 * lets that SQL through instead of recording it a second time.
 */
public final class OwnWork {
    private static final ThreadLocal<Boolean> RUNNING = new ThreadLocal<>();

    @FunctionalInterface
    public interface Work<T> {
        @Nullable
        T run() throws SQLException;
    }

    private OwnWork() {}

    public static <T> @Nullable T run(Work<T> work) throws SQLException {
        if (isRunning()) {
            return work.run();
        }
        RUNNING.set(true);
        try {
            return work.run();
        } finally {
            RUNNING.remove();
        }
    }

    static boolean isRunning() {
        return RUNNING.get() != null;
    }
}
