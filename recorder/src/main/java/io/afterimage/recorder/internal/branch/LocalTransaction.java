package io.afterimage.recorder.internal.branch;

import io.afterimage.recorder.internal.spi.OpenWork;
import io.afterimage.recorder.internal.spi.Scope;
import io.afterimage.recorder.internal.spi.Stance;
import io.afterimage.recorder.internal.sql.Refusal;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLTransactionRollbackException;
import java.sql.Savepoint;
import java.util.Objects;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Follows the local transactions of one connection, and keeps their recorded steps in line with the database. */
public final class LocalTransaction {
    private static final System.Logger LOG = System.getLogger(LocalTransaction.class.getName());
    private static final String POSTGRESQL_ABORTED = "25P02";

    /** Past 64 subtransactions in one transaction, every snapshot on the PostgreSQL server becomes slow. */
    private static final int CHEAP_SUBTRANSACTIONS = 48;

    private final String resource;
    private final Connection connection;
    private final Supplier<@Nullable Scope> scopes;
    private final ReentrantLock inUse = new ReentrantLock();
    private final Savepoints savepoints = new Savepoints();
    private volatile @Nullable OpenWork abandoned;
    private @Nullable OpenWork work;
    private @Nullable Branch branch;
    /** Why it can only be rolled back. */
    private @Nullable String doom;

    private boolean unrecordedWrites;
    /** True only if it is seen to have begun and to have done nothing since. */
    private boolean untouched;

    private boolean exposed;
    private int subtransactions;

    public LocalTransaction(String resource, Connection connection, Supplier<@Nullable Scope> scopes) {
        this.resource = resource;
        this.connection = connection;
        this.scopes = scopes;
    }

    public Connection connection() {
        return connection;
    }

    /** The scope of a statement that is run now. Recording, once begun, goes on until the local transaction ends. */
    public @Nullable Scope scope() {
        Scope current = scopes.get();
        Branch open = branch;
        Scope scope = open != null && (current == null || current.xid() == null) ? open.scope() : current;
        return scope == null || OwnWork.isRunning() ? null : scope;
    }

    /** Keeps {@link OpenWork#abandon} from rolling back in the middle of the work. */
    public <T> @Nullable T exclusively(OwnWork.Work<T> work) throws SQLException {
        inUse.lock();
        try {
            return work.run();
        } finally {
            inUse.unlock();
            if (abandoned != null && !inUse.isHeldByCurrentThread()) {
                rollBackAbandoned();
            }
        }
    }

    /** After the connection was aborted. */
    public void abandon() {
        abandoned = work;
        rollBackAbandoned();
    }

    /** One for each local transaction, so that a late call cannot hit the connection's next. */
    private OpenWork newWork() {
        return new OpenWork() {
            @Override
            public String resource() {
                return resource;
            }

            @Override
            public void abandon() {
                abandoned = this;
                rollBackAbandoned();
            }
        };
    }

    private void rollBackAbandoned() {
        if (inUse.tryLock()) {
            try {
                OpenWork asked = abandoned;
                abandoned = null;
                if (branch != null && asked != null && asked.equals(work)) {
                    fail("its global transaction " + branch.scope().xid() + " has ended");
                }
            } finally {
                inUse.unlock();
            }
        }
    }

    /** Runs a statement that is not recorded. */
    public <T> @Nullable T unrecorded(OwnWork.Work<T> statement) throws SQLException {
        checkUsable();
        untouched = false;
        try {
            return statement.run();
        } catch (SQLException e) {
            // After a deadlock some databases have rolled back and begun anew, which the steps must not outlive.
            if (branch != null && String.valueOf(e.getSQLState()).equals("40001")) {
                fail("a statement failed with SQLState 40001");
            }
            throw e;
        }
    }

    public void noteUnrecordedWrite() {
        unrecordedWrites = true;
    }

    /** The application has the driver's own connection, and may use it unseen. */
    public void noteExposed() {
        exposed = true;
    }

    public void commit() throws SQLException {
        Branch open = branch;
        if (open == null && doom == null) {
            connection.commit();
            end();
            return;
        }
        OwnWork.run(() -> {
            try {
                commit(Stance.HOLDING, connection::commit);
            } catch (SQLException e) {
                // The driver, too, turns the commit of a transaction that PostgreSQL has aborted into a rollback.
                if (!POSTGRESQL_ABORTED.equals(e.getSQLState())) {
                    throw e;
                }
            }
            return null;
        });
    }

    /** Phase one. Whether it returns or throws, the local transaction is over. */
    void commit(Stance stance, Branch.Commit commit) throws SQLException {
        try {
            checkUsable();
            if (branch == null) {
                commit.run();
            } else {
                branch.commit(connection, stance, commit);
            }
        } catch (SQLException | RuntimeException | Error e) {
            rollBackQuietly();
            throw e;
        } finally {
            end();
        }
    }

    public void rollback() throws SQLException {
        try {
            connection.rollback();
        } catch (SQLException | RuntimeException e) {
            if (branch != null) {
                doom("its rollback failed");
                dropBranch();
            }
            throw e;
        }
        end();
    }

    public void setAutoCommit(boolean autoCommit) throws SQLException {
        boolean was = connection.getAutoCommit();
        if (autoCommit && !was && (branch != null || doom != null)) {
            commit();
        }
        connection.setAutoCommit(autoCommit);
        if (autoCommit != was) {
            end();
        }
    }

    public void savepointSet(Savepoint savepoint, @Nullable String name) {
        savepoints.set(savepoint, name, steps());
    }

    public void savepointReleased(Savepoint savepoint) {
        savepoints.release(savepoint);
    }

    public void rollbackTo(Savepoint savepoint) throws SQLException {
        Integer size = savepoints.stepsAt(savepoint);
        if (size == null && branch != null) {
            throw new SQLException("This savepoint does not belong to the current local transaction", "3B001");
        }
        connection.rollback(savepoint);
        if (size != null) {
            savepoints.dropAfter(savepoint);
            doom = null;
            truncate(size);
        }
    }

    public boolean hasRecordedWrites() {
        return branch != null;
    }

    /** Before the connection is closed, which some drivers take for a commit. */
    public void discard() {
        if (branch != null || doom != null) {
            rollBackQuietly();
        }
        end();
    }

    /** The branch for a recorded write in this scope. */
    Branch branch(RecordedDatabase database, Scope scope, boolean autoCommit) throws SQLException {
        boolean foreign = branch == null
                ? scope.xid() != null && unrecordedWrites && !autoCommit
                : !Objects.equals(branch.scope().xid(), scope.xid());
        if (foreign) {
            throw new Refusal(
                    "this local transaction already has writes that are not part of that global transaction",
                    "Commit them first, or begin the global transaction before them.");
        }
        if (branch == null) {
            if (scope.xid() != null) {
                OpenWork opened = newWork();
                scope.opened(opened);
                work = opened;
            }
            branch = new Branch(database, scope);
        }
        return branch;
    }

    @Nullable
    Branch branch() {
        return branch;
    }

    void truncate(int size) {
        if (branch != null) {
            branch.truncate(size);
            if (branch.size() == 0) {
                dropBranch();
            }
        }
    }

    /** Whether rolling it back would lose nothing of the application's. The answer holds for one statement. */
    boolean takeUntouched() {
        boolean was = untouched && !exposed;
        untouched = false;
        return was;
    }

    boolean isUsable() {
        return doom == null;
    }

    void checkUsable() throws SQLException {
        if (doom != null) {
            throw new SQLTransactionRollbackException(
                    "The local transaction on " + resource + " can only be rolled back, because " + doom + ".",
                    "40000");
        }
    }

    /** Until a rollback, to a savepoint or altogether. */
    void doom(String why) {
        doom = why;
    }

    /** Frees the database's locks now, and makes sure that the application learns of it. */
    void fail(String why) {
        rollBackQuietly();
        end();
        doom = why;
    }

    void rollBackQuietly() {
        try {
            connection.rollback();
        } catch (SQLException | RuntimeException e) {
            // Whatever it holds has no undo row, so it must never reach a commit.
            closeBroken();
        }
    }

    void closeBroken() {
        try {
            connection.abort(Runnable::run);
            connection.close();
        } catch (SQLException | RuntimeException alreadyBroken) {
            LOG.log(System.Logger.Level.DEBUG, "The connection of {0} was broken already", resource);
        }
    }

    /** Whether one more savepoint is cheap on PostgreSQL. */
    boolean takeSubtransaction() {
        return subtransactions++ < CHEAP_SUBTRANSACTIONS;
    }

    int steps() {
        return branch == null ? 0 : branch.size();
    }

    void end() {
        dropBranch();
        doom = null;
        unrecordedWrites = false;
        untouched = true;
        subtransactions = 0;
        savepoints.clear();
    }

    private void dropBranch() {
        Branch open = branch;
        branch = null;
        if (open != null && work != null) {
            open.scope().closed(work);
        }
        work = null;
    }
}
