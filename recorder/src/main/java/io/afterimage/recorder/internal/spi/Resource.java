package io.afterimage.recorder.internal.spi;

import com.google.protobuf.ByteString;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** One database under the name that a user gave it. Creating one opens no connection. Thread-safe. */
public interface Resource {

    String name();

    /**
     * Returns a connection that records while a scope is current. Its {@code commit} is phase one: it writes the undo
     * row, registers the branch and commits; if it throws, the local transaction is over. Closing it closes the given
     * connection.
     */
    Connection record(Connection connection) throws SQLException;

    /**
     * Records every connection of a pool that phase two draws on as well. An undo then also borrows the connections of
     * statements that wait for a lock, so that they cannot starve it; the executor asks the pool meanwhile.
     */
    DataSource record(DataSource pool, Executor executor);

    /** Restores a branch's before images and deletes its undo row, in one local transaction. Safe to repeat. */
    UndoOutcome undo(BranchKey branch) throws SQLException;

    /**
     * Undoes branches of different transactions in one local transaction, as far as that is quick and simple. Those that
     * the result leaves out are untouched and need {@link #undo}, as all do if this throws.
     */
    Map<BranchKey, UndoOutcome> undoJointly(Collection<BranchKey> branches) throws SQLException;

    /** Reads a branch's images and its rows as they are now, and changes nothing. Null if it has no undo row. */
    @Nullable
    Inspection inspect(BranchKey branch, int mostRows) throws SQLException;

    /**
     * Ends a blocked branch, if its rows still have the fingerprint of an inspection. Keeping the present data gives
     * {@code Restored} with no tables. Safe to repeat.
     */
    UndoOutcome resolve(BranchKey branch, Resolution resolution, ByteString fingerprint) throws SQLException;

    /** Deletes the undo rows of committed branches. Safe to repeat. */
    void forget(Collection<BranchKey> branches) throws SQLException;

    /** The oldest branches whose undo rows have stood for at least this long. */
    List<BranchKey> lingering(Duration age, int most) throws SQLException;

    /** Equal for two resources exactly when they share an undo table. Creates that table if it is missing. */
    String databaseId() throws SQLException;

    /** The last {@link #databaseId}, without asking the database. It is known before the first branch registers. */
    default String knownDatabaseId() {
        return "";
    }

    /** Adds a table to the resource's unrecorded tables, as JPA's id tables need. */
    void leaveUnrecorded(String table);
}
