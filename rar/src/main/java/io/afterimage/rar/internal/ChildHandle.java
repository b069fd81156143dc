package io.afterimage.rar.internal;

import io.afterimage.client.internal.jdbc.Proxies;
import io.afterimage.rar.internal.ConnectionHandle.Attachment;
import java.lang.reflect.Method;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import org.jspecify.annotations.Nullable;

/** A statement, a result set or metadata. It leads back to its handle, never to the pooled connection. */
final class ChildHandle {
    private final ConnectionHandle handle;
    private final Attachment attachment;
    private final @Nullable Statement statement;
    private final Object target;
    private final Object proxy;
    private final @Nullable SqlEffect prepared;

    private ChildHandle(
            ConnectionHandle handle,
            Attachment attachment,
            @Nullable Statement statement,
            Class<?> type,
            Object target,
            @Nullable String sql) {
        this.handle = handle;
        this.attachment = attachment;
        this.statement = statement;
        this.target = target;
        this.prepared = sql == null ? null : SqlEffect.of(sql);
        this.proxy = Proxies.of(type, this::handle);
    }

    /** Wraps a method's result if it could lead to the connection. */
    static @Nullable Object wrap(
            ConnectionHandle handle,
            Attachment attachment,
            @Nullable Statement statement,
            Method method,
            @Nullable Object result,
            @Nullable String sql) {
        Class<?> declared = method.getReturnType();
        if (result == null || !(declared.isInterface() || declared == Object.class)) {
            return result;
        }
        if (result instanceof ResultSet) {
            return new ChildHandle(handle, attachment, statement, ResultSet.class, result, null).proxy;
        }
        if (Statement.class.isAssignableFrom(declared)) {
            attachment.statements().add((Statement) result);
        } else if (declared != DatabaseMetaData.class) {
            return result;
        }
        return new ChildHandle(handle, attachment, null, declared, result, sql).proxy;
    }

    private @Nullable Object handle(Method method, @Nullable Object[] arguments) throws SQLException {
        String name = method.getName();
        if (!handle.isAttached(attachment)) {
            return switch (name) {
                case "close" -> null;
                case "isClosed" -> true;
                default ->
                    throw new SQLException(
                            "This was closed with its connection, or at the start or end of a JTA transaction.",
                            "08003");
            };
        }
        try {
            return switch (name) {
                case "getConnection" -> handle.connection();
                case "getStatement" -> statement;
                case "unwrap", "isWrapperFor" -> Proxies.unwrap(proxy, target, method, arguments);
                case "close" -> {
                    attachment.statements().remove(target);
                    yield Proxies.call(target, method, arguments);
                }
                case "execute", "executeQuery" -> run(effectOf(arguments), method, arguments);
                case "executeUpdate",
                        "executeLargeUpdate",
                        "executeBatch",
                        "executeLargeBatch",
                        "insertRow",
                        "updateRow",
                        "deleteRow" -> run(SqlEffect.WRITES, method, arguments);
                default -> child(method, Proxies.call(target, method, arguments));
            };
        } catch (SQLException e) {
            attachment.pooled().inspect(e);
            throw e;
        }
    }

    private SqlEffect effectOf(@Nullable Object[] arguments) {
        if (arguments.length > 0 && arguments[0] instanceof String sql) {
            return SqlEffect.of(sql);
        }
        return prepared == null ? SqlEffect.WRITES : prepared;
    }

    private @Nullable Object run(SqlEffect effect, Method method, @Nullable Object[] arguments) throws SQLException {
        return child(method, handle.execute(attachment, effect, target, method, arguments));
    }

    private @Nullable Object child(Method method, @Nullable Object result) {
        return wrap(handle, attachment, proxy instanceof Statement own ? own : statement, method, result, null);
    }
}
