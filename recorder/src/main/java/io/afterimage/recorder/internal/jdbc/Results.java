package io.afterimage.recorder.internal.jdbc;

import java.lang.reflect.Method;
import java.sql.Array;
import java.sql.Blob;
import java.sql.Clob;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Wraps whatever the driver hands out that could lead back to its own connection, or write without SQL. */
class Results extends Forwarding {
    private static final Set<String> ROW_WRITES = Set.of("updateRow", "insertRow", "deleteRow");
    private static final Set<String> LARGE_OBJECT_WRITES =
            Set.of("setBytes", "setString", "setBinaryStream", "setAsciiStream", "setCharacterStream", "truncate");

    private final RecordingConnection connection;
    private final @Nullable Statement owner;
    private final Object target;

    Results(RecordingConnection connection, @Nullable Statement owner, Object target) {
        this.connection = connection;
        this.owner = owner;
        this.target = target;
    }

    /** A class among the arguments is the type that the application asked for. */
    static @Nullable Object guard(
            RecordingConnection connection,
            @Nullable Statement owner,
            @Nullable Object value,
            @Nullable Object[] arguments) {
        if (value == null || value instanceof String || value instanceof Number || value instanceof Boolean) {
            return value;
        }
        if (value instanceof Connection) {
            return connection.proxy;
        }
        if (value instanceof Statement) {
            return owner;
        }
        Class<?> type = guardedType(value);
        boolean wantsDriverType = type != null
                && arguments.length == 2
                && arguments[1] instanceof Class<?> asked
                && !asked.isAssignableFrom(type);
        return type == null || wantsDriverType ? value : new Results(connection, owner, value).as(type);
    }

    private static @Nullable Class<?> guardedType(Object value) {
        if (value instanceof ResultSet) {
            return ResultSet.class;
        }
        if (value instanceof DatabaseMetaData) {
            return DatabaseMetaData.class;
        }
        if (value instanceof Array) {
            return Array.class;
        }
        if ((value instanceof Blob || value instanceof Clob)
                && value.getClass().getName().startsWith("org.postgresql.")) {
            return value instanceof Blob ? Blob.class : Clob.class;
        }
        return null;
    }

    @Override
    Object target() {
        return target;
    }

    @Override
    void exposed() {
        connection.local.noteExposed();
    }

    @Override
    @Nullable
    Object handle(Object proxy, Method method, @Nullable Object[] arguments) throws SQLException {
        String name = method.getName();
        if (name.charAt(0) != 'g') {
            if (ROW_WRITES.contains(name)) {
                connection.refuseInScope(
                        name,
                        "the driver writes an updatable result set with SQL of its own",
                        "Use an UPDATE, INSERT or DELETE statement.");
                connection.local.noteUnrecordedWrite();
            } else if (LARGE_OBJECT_WRITES.contains(name)) {
                connection.refuseLargeObject();
            }
        } else if (name.equals("getStatement")) {
            return owner;
        }
        return guard(connection, owner, forward(method, arguments), arguments);
    }
}
