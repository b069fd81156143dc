package io.afterimage.client.internal.xa;

import io.afterimage.client.internal.settings.Setting;
import java.sql.SQLException;
import java.sql.SQLTransactionRollbackException;
import java.sql.SQLTransientException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The connections of one resource's branches. A branch keeps its own until phase two, long after the application's pool
 * has taken back the connection that the statements were given to. Thread-safe.
 */
final class Lines {
    private static final Duration TRUSTED = Duration.ofMillis(500);
    private static final Duration LONGEST_IDLE = Duration.ofMinutes(1);

    private final String resource;
    private final int most;
    private final Semaphore permits;
    private final Deque<Line> idle = new ArrayDeque<>();
    private boolean closed;

    Lines(String resource, int most) {
        this.resource = resource;
        this.most = most;
        this.permits = new Semaphore(most, true);
    }

    Line take(XaLogin login, Duration wait) throws SQLException {
        awaitPermit(wait);
        try {
            return takeSpare(login);
        } catch (SQLException | RuntimeException e) {
            permits.release();
            throw e;
        }
    }

    /** Outside the bound, so that branches which wait cannot starve phase two. The client's threads bound these. */
    Line takeSpare(XaLogin login) throws SQLException {
        for (Line kept = poll(login); kept != null; kept = poll(login)) {
            if (!kept.hasBeenIdle(TRUSTED) || kept.isAlive()) {
                return kept;
            }
            kept.close();
        }
        return open(login);
    }

    private void awaitPermit(Duration wait) throws SQLException {
        try {
            if (!permits.tryAcquire(wait.toMillis(), TimeUnit.MILLISECONDS)) {
                throw new SQLTransientException(
                        "All %d XA connections to resource %s are held by other global transactions. Raise %s."
                                .formatted(
                                        most,
                                        resource,
                                        Setting.XA_CONNECTIONS.key().replace("NAME", resource)),
                        "53300");
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new SQLTransactionRollbackException(
                    "The thread was interrupted while it waited for an XA connection to " + resource + ".", "40000", e);
        }
    }

    private Line open(XaLogin login) throws SQLException {
        Line line = Line.open(login);
        try {
            XaFailures.requireSetUp(line, resource);
            return line;
        } catch (SQLException | RuntimeException e) {
            line.close();
            throw e;
        }
    }

    /** For one that is in no transaction. */
    void giveBack(Line line) {
        giveBackSpare(line);
        permits.release();
    }

    void giveBackSpare(Line line) {
        try {
            line.reset();
        } catch (SQLException e) {
            line.close();
            return;
        }
        if (!keep(line)) {
            line.close();
        }
    }

    void discard(Line line) {
        line.close();
        permits.release();
    }

    private synchronized boolean keep(Line line) {
        return !closed && idle.size() < most && idle.offerFirst(line);
    }

    private synchronized @Nullable Line poll(XaLogin login) {
        Line line = idle.stream()
                .filter(kept -> kept.login().equals(login))
                .findFirst()
                .orElse(null);
        idle.remove(line);
        return line;
    }

    void closeLongIdle() {
        removeIdle(line -> line.hasBeenIdle(LONGEST_IDLE)).forEach(Line::close);
    }

    void close() {
        synchronized (this) {
            closed = true;
        }
        removeIdle(line -> true).forEach(Line::close);
    }

    private synchronized List<Line> removeIdle(Predicate<Line> which) {
        List<Line> removed = idle.stream().filter(which).toList();
        idle.removeAll(removed);
        return removed;
    }
}
