package io.afterimage.recorder.internal.catalog;

import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.model.ForeignKey;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.spi.TableName;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads a database's description of itself. */
public interface Catalog {

    /** The version changes whenever a column does, and with {@code coversTriggers} whenever a trigger does. */
    record Resolved(TableName name, String version, boolean coversTriggers) {}

    /**
     * A routine or a view.
     *
     * @param body its SQL, or null if that cannot be read
     * @param readOnly whether it is known not to write by itself, whatever the routines that it calls do
     */
    record Definition(TableName name, @Nullable String body, boolean readOnly) {

        /** From the schema, the name, the body and the flag. */
        public static Definition read(ResultSet row) throws SQLException {
            return new Definition(
                    new TableName(row.getString(1), row.getString(2)), row.getString(3), row.getBoolean(4));
        }
    }

    /**
     * Finds the table that a name means on this connection, and fails as the database does if there is none.
     *
     * @param pin whether to keep its columns from changing until the local transaction ends; needs the right to read it
     */
    Resolved resolve(Db db, String writtenName, boolean pin) throws SQLException;

    /** Null if there is no such table, or this user cannot see it. */
    @Nullable
    Table load(Db db, TableName name) throws SQLException;

    /** False if it answers from a snapshot so old that others must not be told what it says. */
    default boolean isCurrent(Db db) throws SQLException {
        return true;
    }

    List<String> triggers(Db db, TableName table) throws SQLException;

    /** Whether a trigger can change a row on its way into the table. */
    boolean changesInsertedRows(Db db, TableName table) throws SQLException;

    /** The foreign keys that point at the table. */
    List<ForeignKey> referencing(Db db, TableName table) throws SQLException;

    /** The routines with these upper-case names, in any schema. Harmless built-in ones are left out. */
    List<Definition> routines(Db db, List<String> names) throws SQLException;

    List<Definition> views(Db db, List<String> names) throws SQLException;

    /**
     * The routines behind these operators, or behind these names when they are written like a column. Each is named by what
     * was asked after {@link ScriptCache#INDIRECT}, and has the call as its body.
     */
    default List<Definition> indirectCalls(Db db, List<String> names) throws SQLException {
        return List.of();
    }
}
