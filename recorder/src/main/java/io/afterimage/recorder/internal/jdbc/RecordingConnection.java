package io.afterimage.recorder.internal.jdbc;

import io.afterimage.recorder.internal.branch.LocalTransaction;
import io.afterimage.recorder.internal.branch.RecordedDatabase;
import io.afterimage.recorder.internal.branch.SpareConnections;
import io.afterimage.recorder.internal.db.Driver;
import io.afterimage.recorder.internal.db.KeyRequest;
import io.afterimage.recorder.internal.spi.Limits;
import io.afterimage.recorder.internal.spi.Scope;
import io.afterimage.recorder.internal.sql.Refusal;
import io.afterimage.recorder.internal.sql.Syntax;
import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.sql.Statement;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The connection that an application is given. Every way to end a local transaction leads through it. */
public final class RecordingConnection extends Forwarding {
    final LocalTransaction local;
    final RecordedDatabase.Source database;
    final SpareConnections spares;
    final Limits limits;
    final Connection proxy;

    private RecordingConnection(
            LocalTransaction local, RecordedDatabase.Source database, SpareConnections spares, Limits limits) {
        this.local = local;
        this.database = database;
        this.spares = spares;
        this.limits = limits;
        this.proxy = as(Connection.class);
    }

    public static Connection of(
            LocalTransaction local, RecordedDatabase.Source database, SpareConnections spares, Limits limits) {
        return new RecordingConnection(local, database, spares, limits).proxy;
    }

    /** Whether it is one of ours already, perhaps under a pool. */
    public static boolean isRecording(Connection connection) {
        try {
            return connection.isWrapperFor(RecordingConnection.class);
        } catch (SQLException | UnsupportedOperationException cannotTell) {
            return false;
        }
    }

    @Override
    Object target() {
        return local.connection();
    }

    @Override
    void exposed() {
        local.noteExposed();
    }

    @Override
    @Nullable
    Object handle(Object self, Method method, @Nullable Object[] arguments) throws SQLException {
        return switch (method.getName()) {
            case "createStatement", "prepareStatement", "prepareCall" -> statement(method, arguments);
            case "commit",
                    "rollback",
                    "setAutoCommit",
                    "setSavepoint",
                    "releaseSavepoint",
                    "setTransactionIsolation",
                    "close" -> local.exclusively(() -> control(method, arguments));
            case "setSchema" ->
                // On PostgreSQL this is part of the transaction, which a statement must then not start over.
                local.exclusively(() -> local.unrecorded(() -> forward(method, arguments)));
            case "abort" -> {
                forward(method, arguments);
                local.abandon();
                yield null;
            }
            default -> Results.guard(this, null, forward(method, arguments), arguments);
        };
    }

    private Object statement(Method method, @Nullable Object[] arguments) throws SQLException {
        String sql = arguments.length > 0 && arguments[0] instanceof String text ? text : null;
        if (sql != null) {
            checkLimits(sql);
        }
        Statement statement = (Statement) Objects.requireNonNull(forward(method, arguments));
        KeyRequest keys = sql != null && arguments.length == 2 ? KeyRequest.of(arguments[1]) : KeyRequest.NONE;
        return new RecordingStatement(this, statement, sql, keys).as(method.getReturnType());
    }

    /** H2 parses when it prepares, and would overflow the stack before the statement is ever run. */
    private void checkLimits(String sql) throws SQLException {
        Scope scope = sql.length() > limits.sqlDepth() ? local.scope() : null;
        if (scope != null && database.get().dialect().syntax().family() == Syntax.Family.H2) {
            try {
                database.get().scripts().parse(sql, database.get().dialect().syntax(), true);
            } catch (Refusal refusal) {
                throw refusal.of("the statement", scope.xid());
            }
        }
    }

    private @Nullable Object control(Method method, @Nullable Object[] arguments) throws SQLException {
        Object first = arguments.length == 0 ? null : arguments[0];
        switch (method.getName()) {
            case "commit" -> local.commit();
            case "setAutoCommit" -> local.setAutoCommit(Boolean.TRUE.equals(first));
            case "rollback" -> {
                if (arguments.length == 0) {
                    local.rollback();
                } else if (first instanceof Savepoint savepoint) {
                    local.rollbackTo(savepoint);
                } else {
                    throw new SQLException("The savepoint is null", "3B001");
                }
            }
            case "setSavepoint" -> {
                Savepoint savepoint =
                        (Savepoint) Objects.requireNonNull(local.unrecorded(() -> forward(method, arguments)));
                local.savepointSet(
                        savepoint,
                        first instanceof String name ? new Driver(local.connection()).savepointKey(name) : null);
                return savepoint;
            }
            case "releaseSavepoint" -> {
                forward(method, arguments);
                local.savepointReleased((Savepoint) Objects.requireNonNull(first));
            }
            case "setTransactionIsolation" -> {
                // H2 would commit here.
                if (!local.hasRecordedWrites()) {
                    forward(method, arguments);
                } else if (!Objects.equals(first, local.connection().getTransactionIsolation())) {
                    refuseInScope(
                            "a change of the isolation level",
                            "it may commit the writes before it",
                            "Set the level before the first write.");
                }
            }
            default -> {
                local.discard();
                forward(method, arguments);
            }
        }
        return null;
    }

    /** For writes that the driver makes without any SQL of the application's. */
    void refuseInScope(String what, String why, String remedy) throws Refusal {
        Scope scope = local.scope();
        if (scope != null) {
            throw new Refusal(why, remedy).of(what, scope.xid());
        }
    }

    /** On PostgreSQL a Blob or Clob is an object outside the row. No global lock covers it, so a lock-only scope passes. */
    void refuseLargeObject() throws SQLException {
        Scope scope = local.scope();
        if (scope != null
                && scope.xid() != null
                && local.connection().getMetaData().getDatabaseProductName().equals("PostgreSQL")) {
            refuseInScope(
                    "a write to a large object",
                    "it is stored outside the table's rows",
                    "Use a bytea or text column.");
        }
    }
}
