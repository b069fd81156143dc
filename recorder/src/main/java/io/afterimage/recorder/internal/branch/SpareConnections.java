package io.afterimage.recorder.internal.branch;

import io.afterimage.recorder.internal.dialect.Dialect;
import io.afterimage.recorder.internal.spi.ConnectionSource;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Connections for phase two. Statements that wait for a global lock may hold every connection of a pool, while the
 * rollback that they wait for needs one. So they lend theirs, which is idle, for as long as they wait. Thread-safe.
 */
public final class SpareConnections {
    private static final System.Logger LOG = System.getLogger(SpareConnections.class.getName());
    private static final Duration LONGEST_WAIT = Duration.ofSeconds(60);

    public interface Loan extends AutoCloseable {
        Connection connection();

        @Override
        void close() throws SQLException;
    }

    /** The state of a lent connection or of a request to the pool. */
    private static final class Slot {
        @Nullable
        Connection connection;

        @Nullable
        Exception failure;

        boolean taken;
    }

    private final ConnectionSource source;
    private final Deque<Slot> lent = new ArrayDeque<>();
    private volatile @Nullable Executor executor;

    public SpareConnections(ConnectionSource source) {
        this.source = source;
    }

    /** From now on the source is a pool that the application draws on too. */
    public void shareWithApplication(Executor poolAsker) {
        this.executor = poolAsker;
    }

    /** The connection must have no transaction open. */
    void lendDuring(Connection connection, OwnWork.Work<Void> wait) throws SQLException {
        if (executor == null) {
            wait.run();
            return;
        }
        Slot slot = new Slot();
        slot.connection = connection;
        offer(slot);
        try {
            wait.run();
        } finally {
            takeBack(slot);
        }
    }

    private synchronized void offer(Slot slot) {
        slot.taken = false;
        lent.add(slot);
        notifyAll();
    }

    /** Waits as long as the undo that has the connection runs, which the database's lock timeouts bound. */
    private synchronized void takeBack(Slot slot) {
        boolean interrupted = false;
        slot.failure = new SQLException("No longer lent");
        while (slot.taken) {
            try {
                wait();
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        lent.remove(slot);
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    public Loan borrow() throws SQLException {
        Executor asker = executor;
        if (asker == null) {
            return opened(source.open());
        }
        Slot request = new Slot();
        Loan loan = borrowLent();
        if (loan != null) {
            return loan;
        }
        try {
            asker.execute(() -> ask(request));
        } catch (RejectedExecutionException busy) {
            return opened(source.open());
        }
        return await(request);
    }

    private synchronized @Nullable Loan borrowLent() {
        Slot slot = lent.stream()
                .filter(offered -> offered.failure == null)
                .findFirst()
                .orElse(null);
        if (slot == null) {
            return null;
        }
        lent.remove(slot);
        slot.taken = true;
        return loan(Objects.requireNonNull(slot.connection), () -> offer(slot));
    }

    private void ask(Slot request) {
        try {
            Connection connection = source.open();
            if (!deliver(request, connection, null)) {
                connection.close();
            }
        } catch (SQLException | RuntimeException e) {
            if (!deliver(request, null, e)) {
                LOG.log(System.Logger.Level.DEBUG, "A connection that was no longer needed could not be had", e);
            }
        }
    }

    private synchronized boolean deliver(Slot request, @Nullable Connection connection, @Nullable Exception failure) {
        request.connection = connection;
        request.failure = failure;
        notifyAll();
        return !request.taken;
    }

    private synchronized Loan await(Slot request) throws SQLException {
        long deadline = System.nanoTime() + LONGEST_WAIT.toNanos();
        try {
            while (request.connection == null) {
                Loan loan = borrowLent();
                if (loan != null) {
                    return loan;
                }
                if (request.failure != null) {
                    throw request.failure instanceof SQLException e
                            ? e
                            : new SQLException("The pool failed", "08001", request.failure);
                }
                long left = deadline - System.nanoTime();
                if (left <= 0) {
                    throw new SQLTransientConnectionException(
                            "The pool gave no connection in " + LONGEST_WAIT.toSeconds() + " s", "08001");
                }
                TimeUnit.NANOSECONDS.timedWait(this, left);
            }
            return opened(request.connection);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            if (request.connection != null) {
                return opened(request.connection);
            }
            throw new SQLTransientConnectionException("Interrupted while waiting for a connection", "08001", e);
        } finally {
            request.taken = true;
        }
    }

    private static Loan opened(Connection connection) {
        return loan(connection, connection::close);
    }

    private static Loan loan(Connection connection, Dialect.Restorer giveBack) {
        return new Loan() {
            @Override
            public Connection connection() {
                return connection;
            }

            @Override
            public void close() throws SQLException {
                giveBack.close();
            }
        };
    }
}
