package io.afterimage.rar.internal;

import io.afterimage.client.internal.jdbc.Proxies;
import io.afterimage.recorder.internal.spi.ConnectionSource;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * The connections that undo and clean-up use. They are not the server's, whose pool may be full of requests that wait
 * for the very rollback that needs one. The client's threads bound how many are in use. Thread-safe.
 */
final class PhaseTwoConnections implements ConnectionSource, AutoCloseable {
    private static final int MOST_IDLE = 4;

    private record Idle(Physical physical, long since) {}

    private final ServedDatabase owner;
    private final Deque<Idle> idle = new ArrayDeque<>();
    private boolean closed;

    PhaseTwoConnections(ServedDatabase owner) {
        this.owner = owner;
    }

    @Override
    public Connection open() throws SQLException {
        for (Idle kept = poll(); kept != null; kept = poll()) {
            if (System.nanoTime() - kept.since() < Physical.TRUSTED_NANOS
                    || kept.physical().isAlive()) {
                return lend(kept.physical(), true);
            }
            kept.physical().close();
        }
        Factory factory = owner.phaseTwoFactory();
        return lend(factory.openForPhaseTwo(), !factory.database().isPooled());
    }

    private Connection lend(Physical physical, boolean keep) {
        SessionSettings settings = new SessionSettings(physical.connection());
        AtomicBoolean returned = new AtomicBoolean();
        return Proxies.of(Connection.class, (method, arguments) -> {
            String name = method.getName();
            if (name.equals("close")) {
                if (!returned.getAndSet(true)) {
                    takeBack(physical, settings, keep);
                }
                return null;
            }
            if (returned.get()) {
                if (name.equals("isClosed")) {
                    return true;
                }
                throw ConnectionHandle.closed();
            }
            if (SessionSettings.isSetter(name)) {
                settings.remember(name);
            }
            return Proxies.call(physical.connection(), method, arguments);
        });
    }

    private void takeBack(Physical physical, SessionSettings settings, boolean keep) {
        try {
            settings.restore();
        } catch (SQLException e) {
            physical.close();
            return;
        }
        if (!keep || !offer(physical)) {
            physical.close();
        }
    }

    private synchronized boolean offer(Physical physical) {
        return !closed && idle.size() < MOST_IDLE && idle.offerFirst(new Idle(physical, System.nanoTime()));
    }

    private synchronized @Nullable Idle poll() {
        return idle.pollFirst();
    }

    void closeIdle() {
        for (Idle kept = poll(); kept != null; kept = poll()) {
            kept.physical().close();
        }
    }

    @Override
    public void close() {
        synchronized (this) {
            closed = true;
        }
        closeIdle();
    }
}
