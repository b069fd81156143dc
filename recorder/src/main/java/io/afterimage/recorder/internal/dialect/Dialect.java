package io.afterimage.recorder.internal.dialect;

import io.afterimage.recorder.internal.capture.Capture;
import io.afterimage.recorder.internal.capture.Captured;
import io.afterimage.recorder.internal.capture.Target;
import io.afterimage.recorder.internal.catalog.Catalog;
import io.afterimage.recorder.internal.catalog.RowStore;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.spi.BranchKey;
import io.afterimage.recorder.internal.sql.Command;
import io.afterimage.recorder.internal.sql.Sql;
import io.afterimage.recorder.internal.sql.Syntax;
import java.sql.SQLException;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Everything that differs between kinds of database. An instance serves one resource. Thread-safe. */
public interface Dialect {

    /** Found with {@link ServiceLoader}. */
    interface Provider {

        /** Null if the connection leads to another kind of database. Its default schema will hold the undo table. */
        @Nullable
        Dialect detect(Db db) throws SQLException;
    }

    /** Puts a connection's settings back. */
    interface Restorer extends AutoCloseable {
        @Override
        void close() throws SQLException;
    }

    enum Habit {
        /** After an error the transaction can only be rolled back, and a batch is all or nothing. */
        ABORTS_ON_ERROR,
        /** Rolling back to a savepoint does not free the rows locked since. */
        KEEPS_LOCKS_PAST_SAVEPOINT,
        /** Of several statements in one string, the driver reports only the first. */
        REPORTS_FIRST_RESULT_ONLY,

        /** FOR UPDATE also locks the rows of sub-queries in FROM. */
        LOCKS_THROUGH_SUBQUERIES,
        /** The driver sends the statements of one string in one round trip, also when they have parameters. */
        PIPELINES,
        /** Each switch of auto-commit is a round trip, and turning it on is a commit like any other. */
        ASKS_SERVER_FOR_AUTO_COMMIT,
        /** An UPDATE or DELETE can confirm a guessed table more cheaply than the catalog can be asked. */
        CONFIRMS_GUESSES,
        /** A write that changes a row also takes a lock in its branch's name, for which {@link #awaitBranch} waits. */
        LOCKS_ITS_BRANCH
    }

    boolean has(Habit habit);

    /** With the database's default settings. */
    Syntax syntax();

    /** How this session reads a backslash. */
    default Syntax sessionSyntax(Db db) throws SQLException {
        return syntax();
    }

    /** Fails as the driver would if it does not take several statements in one string. */
    default void checkSeveralStatements(Db db) throws SQLException {}

    Catalog catalog();

    RowStore store();

    /** The schema of a {@link TableName} as a user would write it. */
    default String schemaName(String schema) {
        return schema;
    }

    /** The schema that holds the undo table, as a {@link TableName} has it. */
    String homeSchema();

    /** The name of the shipped DDL file. */
    String ddlFile();

    /** The database and schema, which tell a copy of the data from the original. */
    String homeName();

    /** Readies a connection, out of auto-commit and with no transaction begun, for one transaction of phase two. */
    Restorer beginPhaseTwo(Db db) throws SQLException;

    /** The table for a FROM clause whose locks must not stray beyond the keys that it names. */
    default String byPrimaryKey(String table) {
        return table;
    }

    /** The same for a DELETE, up to its WHERE. */
    default String deleteByPrimaryKey(String table) {
        return "DELETE FROM " + table;
    }

    /** A condition for the first undo row of each of these branches. */
    default Sql undoRowsOf(Collection<BranchKey> branches) throws SQLException {
        return new Sql()
                .join(
                        " OR ",
                        branches,
                        branch ->
                                Sql.bound("(xid = ? AND branch_id = ? AND part = 0)", branch.xid(), branch.branchId()));
    }

    /** What follows a column in a condition. */
    default Sql isOneOf(List<String> texts) throws SQLException {
        return Sql.of(" IN ").list(texts);
    }

    /** Returns once no local transaction holds the lock of {@link Habit#LOCKS_ITS_BRANCH}. */
    default void awaitBranch(Db db, long branchId) throws SQLException {}

    /** The tables that the statement writes. */
    default List<Target> targets(Capture capture, Command.Write write) throws SQLException {
        return List.of(capture.target(write.target(), write.mayDelete(), write.assignments()));
    }

    /**
     * Runs the statement, with auto-commit off, in one part or several. If this throws, the caller takes back whatever was
     * written.
     */
    List<Captured> write(Capture capture, Command.Write write, List<Target> targets) throws SQLException;
}
