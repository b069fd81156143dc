package io.afterimage.client.internal.xa;

import io.afterimage.client.internal.jdbc.Proxies;
import java.lang.reflect.Method;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A statement, a result set or metadata of a {@link RoutingConnection}. It never leads to the connections behind that. */
final class RoutedObject {
    private static final Set<String> ROW_WRITES = Set.of("insertRow", "updateRow", "deleteRow");

    private final RoutingConnection connection;
    private final @Nullable XaBranch branch;
    private final boolean runsAnywhere;
    private final @Nullable Object statement;
    private final Object target;
    private final Object proxy;

    private RoutedObject(
            RoutingConnection connection,
            @Nullable XaBranch branch,
            boolean runsAnywhere,
            @Nullable Object statement,
            Class<?> type,
            Object target) {
        this.connection = connection;
        this.branch = branch;
        this.runsAnywhere = runsAnywhere;
        this.statement = statement;
        this.target = target;
        this.proxy = Proxies.of(type, this::handle);
    }

    static Object statement(
            RoutingConnection connection,
            @Nullable XaBranch branch,
            boolean runsAnywhere,
            Class<?> type,
            Statement target) {
        return new RoutedObject(connection, branch, runsAnywhere, null, type, target).proxy;
    }

    static Object metaData(RoutingConnection connection, DatabaseMetaData target) {
        return new RoutedObject(connection, null, true, null, DatabaseMetaData.class, target).proxy;
    }

    private @Nullable Object handle(Method method, @Nullable Object[] arguments) throws SQLException {
        String name = method.getName();
        switch (name) {
            case "getConnection" -> {
                return connection.proxy();
            }
            case "getStatement" -> {
                return statement;
            }
            case "unwrap", "isWrapperFor" -> {
                return Proxies.unwrap(proxy, target, method, arguments);
            }
            case "close" -> {
                if (branch != null && target instanceof Statement closing) {
                    branch.statements().remove(closing);
                    connection.closed(closing);
                }
            }
            default -> {}
        }
        boolean runs = name.startsWith("execute") || ROW_WRITES.contains(name);
        if (runs && !runsAnywhere) {
            connection.requireTarget(branch);
        }
        if (branch != null
                && (runs || name.equals("addBatch"))
                && arguments.length > 0
                && arguments[0] instanceof String sql) {
            branch.refuseIfItEnds(sql);
        }
        Object result = runs && branch != null
                ? connection.run(
                        branch,
                        target instanceof Statement own ? own : null,
                        unused -> Proxies.call(target, method, arguments))
                : Proxies.call(target, method, arguments);
        return result instanceof ResultSet
                ? new RoutedObject(
                                connection,
                                branch,
                                runsAnywhere,
                                target instanceof Statement ? proxy : statement,
                                ResultSet.class,
                                result)
                        .proxy
                : result;
    }
}
