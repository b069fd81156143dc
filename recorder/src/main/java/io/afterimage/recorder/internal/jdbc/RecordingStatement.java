package io.afterimage.recorder.internal.jdbc;

import io.afterimage.recorder.internal.branch.Executed;
import io.afterimage.recorder.internal.branch.Execution;
import io.afterimage.recorder.internal.branch.LocalTransaction;
import io.afterimage.recorder.internal.branch.Request;
import io.afterimage.recorder.internal.db.Caller;
import io.afterimage.recorder.internal.db.KeyRequest;
import io.afterimage.recorder.internal.spi.Scope;
import java.lang.reflect.Method;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A statement of any of the three kinds. Under a scope its writes run through the recorder instead of the driver. */
final class RecordingStatement extends Forwarding {
    private record Pending(String sql, @Nullable Parameters parameters) {

        Map<Integer, Class<?>> types() {
            return parameters == null ? Map.of() : parameters.types();
        }
    }

    private final RecordingConnection connection;
    private final LocalTransaction local;
    private final Statement statement;
    private final @Nullable String preparedSql;
    private final KeyRequest preparedKeys;
    private final Parameters parameters = new Parameters();
    private final List<Pending> batch = new ArrayList<>();
    private @Nullable RecordedResults recorded;
    private @Nullable ResultSet driverResult;
    private @Nullable Object guardedResult;
    private volatile @Nullable Statement running;

    RecordingStatement(
            RecordingConnection connection,
            Statement statement,
            @Nullable String preparedSql,
            KeyRequest preparedKeys) {
        this.connection = connection;
        this.local = connection.local;
        this.statement = statement;
        this.preparedSql = preparedSql;
        this.preparedKeys = preparedKeys;
    }

    @Override
    Object target() {
        return statement;
    }

    @Override
    void exposed() {
        local.noteExposed();
    }

    @Override
    @Nullable
    Object handle(Object proxy, Method method, @Nullable Object[] arguments) throws SQLException {
        String name = method.getName();
        if (method.getDeclaringClass() == PreparedStatement.class && name.startsWith("set")) {
            parameters.set(connection, statement, method, arguments);
            return null;
        }
        if (name.startsWith("execute")) {
            return local.exclusively(() -> execute((Statement) proxy, method, arguments));
        }
        if (recorded != null && recorded.answers(name)) {
            return recorded.answer(name, arguments);
        }
        switch (name) {
            case "close" -> closeRecorded();
            case "clearParameters" -> parameters.clear();
            case "clearBatch" -> batch.clear();
            case "cancel" -> cancelRunning();
            default -> {}
        }
        Object result = forward(method, arguments);
        if (name.equals("addBatch")) {
            batch.add(pending(arguments, true));
        }
        return guard((Statement) proxy, result, arguments);
    }

    private @Nullable Object guard(Statement proxy, @Nullable Object result, @Nullable Object[] arguments) {
        if (!(result instanceof ResultSet rows)) {
            return Results.guard(connection, proxy, result, arguments);
        }
        if (!rows.equals(driverResult)) {
            driverResult = rows;
            guardedResult = Results.guard(connection, proxy, rows, arguments);
        }
        return guardedResult;
    }

    private Pending pending(@Nullable Object[] arguments, boolean copy) throws SQLException {
        if (arguments.length > 0 && arguments[0] instanceof String sql) {
            return new Pending(sql, null);
        }
        if (arguments.length > 0 || preparedSql == null) {
            throw new SQLException("The SQL is null", "HY009");
        }
        return new Pending(preparedSql, copy ? parameters.copy() : parameters);
    }

    private @Nullable Object execute(Statement proxy, Method method, @Nullable Object[] arguments) throws SQLException {
        closeRecorded();
        Request.Kind kind = switch (method.getName()) {
            case "execute" -> Request.Kind.EXECUTE;
            case "executeQuery" -> Request.Kind.QUERY;
            case "executeUpdate", "executeLargeUpdate" -> Request.Kind.UPDATE;
            default -> Request.Kind.BATCH;
        };
        Scope scope = local.scope();
        boolean passedOn = false;
        try {
            Executed executed = scope == null ? null : record(scope, kind, arguments);
            if (executed != null) {
                recorded = new RecordedResults(connection, proxy, executed, kind);
                return recorded.returned(method.getReturnType());
            }
            passedOn = true;
            Object result = local.unrecorded(() -> forward(method, arguments));
            if (scope == null && wrote(result)) {
                local.noteUnrecordedWrite();
            }
            return guard(proxy, result, arguments);
        } finally {
            running = null;
            if (kind == Request.Kind.BATCH) {
                batch.clear();
                if (!passedOn && !statement.isClosed()) {
                    statement.clearBatch();
                }
            }
        }
    }

    private boolean wrote(@Nullable Object result) throws SQLException {
        if (result instanceof Number count) {
            return count.longValue() > 0;
        }
        if (result instanceof Boolean hasRows) {
            return !hasRows && statement.getUpdateCount() > 0;
        }
        return !(result instanceof ResultSet) && !batch.isEmpty();
    }

    private @Nullable Executed record(Scope scope, Request.Kind kind, @Nullable Object[] arguments)
            throws SQLException {
        int timeout = statement.getQueryTimeout();
        if (preparedSql != null && arguments.length > 0) {
            // Most drivers reject text on a prepared statement, each with an error of its own.
            statement.execute("SELECT 1");
        }
        List<Pending> pending = kind == Request.Kind.BATCH ? batch : List.of(pending(arguments, false));
        List<Request.Entry> entries = pending.stream()
                .map(entry -> new Request.Entry(
                        entry.sql(), entry.parameters() != null, caller(entry.parameters(), timeout), entry::types))
                .toList();
        KeyRequest keys = arguments.length == 0
                ? preparedKeys
                : arguments.length == 2 ? KeyRequest.of(arguments[1]) : KeyRequest.NONE;
        if (driverResult != null) {
            driverResult.close();
        }
        return Execution.run(
                connection.database,
                connection.spares,
                local,
                scope,
                new Request(entries, kind, keys, statement.getMaxRows()));
    }

    private Caller caller(@Nullable Parameters values, int timeout) {
        return new Caller() {
            @Override
            public void bind(PreparedStatement target, int targetIndex, int index) throws SQLException {
                Objects.requireNonNull(values).bind(target, targetIndex, index);
            }

            @Override
            public @Nullable Object value(int index) {
                return values == null ? null : values.value(index);
            }

            @Override
            public void running(Statement ours) throws SQLException {
                if (timeout > 0) {
                    ours.setQueryTimeout(timeout);
                }
                running = ours;
            }
        };
    }

    private void cancelRunning() throws SQLException {
        Statement ours = running;
        if (ours != null && !ours.isClosed()) {
            ours.cancel();
        }
    }

    private void closeRecorded() {
        if (recorded != null) {
            recorded.close();
            recorded = null;
        }
    }
}
