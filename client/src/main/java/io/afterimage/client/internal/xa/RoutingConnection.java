package io.afterimage.client.internal.xa;

import io.afterimage.client.internal.jdbc.Proxies;
import io.afterimage.client.internal.transaction.BranchHost;
import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.Statement;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * An application's connection in XA mode. Inside a global transaction its statements go to that transaction's branch,
 * and outside to the connection that it was made from. For one thread at a time.
 */
final class RoutingConnection {
    private final XaDatabase database;
    private final XaLogin login;
    private final Connection own;
    private final Connection proxy = Proxies.of(Connection.class, this::handle);
    private final Map<Knob, @Nullable Object> settings = new EnumMap<>(Knob.class);
    private final Map<Knob, @Nullable Object> defaults = new EnumMap<>(Knob.class);
    private final Set<Statement> statements = ConcurrentHashMap.newKeySet();

    /** A local transaction keeps its branch until it ends, whichever thread ends it. */
    private volatile XaBranch.@Nullable Local local;

    RoutingConnection(XaDatabase database, XaLogin login, Connection own) {
        this.database = database;
        this.login = login;
        this.own = own;
    }

    Connection proxy() {
        return proxy;
    }

    private @Nullable Object handle(Method method, @Nullable Object[] arguments) throws SQLException {
        String name = method.getName();
        switch (name) {
            case "createStatement", "prepareStatement", "prepareCall" -> {
                return statement(method, arguments);
            }
            case "setSavepoint", "releaseSavepoint" -> {
                return savepoint(method, arguments);
            }
            case "rollback" -> {
                if (arguments.length > 0) {
                    return savepoint(method, arguments);
                }
                endLocal(false);
            }
            case "commit" -> endLocal(true);
            case "setAutoCommit" -> {
                if (Boolean.TRUE.equals(arguments[0])) {
                    endLocal(true);
                }
            }
            case "close", "abort" -> closeBranchWork();
            case "unwrap", "isWrapperFor" -> {
                return unwrap(method, arguments);
            }
            case "createBlob", "createClob", "createNClob", "createArrayOf", "createSQLXML", "createStruct" -> {
                return onTarget(method, arguments);
            }
            case "getMetaData" -> {
                return RoutedObject.metaData(this, own.getMetaData());
            }
            default -> {
                Knob knob = Knob.setBy(name);
                if (knob != null) {
                    set(knob, arguments[0]);
                    return null;
                }
            }
        }
        return Proxies.call(own, method, arguments);
    }

    private @Nullable XaBranch target() throws SQLException {
        XaBranch.Local open = local;
        if (open != null) {
            return open.branch();
        }
        BranchHost host = database.host();
        return host == null || own.isClosed() ? null : database.branchOf(host, login);
    }

    private Object statement(Method method, @Nullable Object[] arguments) throws SQLException {
        String sql = arguments.length > 0 && arguments[0] instanceof String text ? text : null;
        // Ids that have been handed out must stay taken, whatever becomes of the global transaction.
        boolean onIdTable = sql != null && database.isOnIdTable(sql);
        XaBranch branch = onIdTable ? null : target();
        Object made = branch == null
                ? Proxies.call(own, method, arguments)
                : branch.call(settings, connection -> {
                    if (sql != null) {
                        branch.refuseIfItEnds(sql);
                    }
                    Statement statement =
                            (Statement) Objects.requireNonNull(Proxies.call(connection, method, arguments));
                    branch.statements().add(statement);
                    statements.add(statement);
                    return statement;
                });
        return RoutedObject.statement(
                this, branch, onIdTable, method.getReturnType(), (Statement) Objects.requireNonNull(made));
    }

    private @Nullable Object savepoint(Method method, @Nullable Object[] arguments) throws SQLException {
        XaBranch branch = own.getAutoCommit() ? null : target();
        return branch == null
                ? Proxies.call(own, method, arguments)
                : run(branch, null, connection -> Proxies.call(connection, method, arguments));
    }

    /** What is written through the driver's own connection is a part of the local transaction too. */
    private @Nullable Object unwrap(Method method, @Nullable Object[] arguments) throws SQLException {
        boolean leadsPast =
                method.getName().equals("unwrap") && arguments[0] instanceof Class<?> type && !type.isInstance(proxy);
        XaBranch branch = leadsPast ? target() : null;
        return branch == null
                ? Proxies.unwrap(proxy, own, method, arguments)
                : run(branch, null, connection -> Proxies.call(connection, method, arguments));
    }

    private @Nullable Object onTarget(Method method, @Nullable Object[] arguments) throws SQLException {
        XaBranch branch = target();
        return branch == null
                ? Proxies.call(own, method, arguments)
                : branch.call(settings, connection -> Proxies.call(connection, method, arguments));
    }

    private void set(Knob knob, @Nullable Object value) throws SQLException {
        if (!defaults.containsKey(knob)) {
            defaults.put(knob, knob.get(own));
        }
        knob.set(own, value);
        if (Objects.equals(value, defaults.get(knob))) {
            settings.remove(knob);
        } else {
            settings.put(knob, value);
        }
    }

    /** A statement is tied to the connection that made it, so it cannot follow its thread into another transaction. */
    void requireTarget(@Nullable XaBranch madeIn) throws SQLException {
        XaBranch.Local open = local;
        BranchHost host = database.host();
        boolean fits =
                open != null ? open.branch().equals(madeIn) : madeIn == null ? host == null : madeIn.belongsTo(host);
        if (!fits) {
            throw new SQLFeatureNotSupportedException(
                    "This statement was made outside the global transaction that it would now run in, or inside one that"
                            + " it would now run without. In XA mode, resource " + database.name()
                            + " needs it made where it runs.",
                    "0A000");
        }
    }

    @Nullable
    Object run(XaBranch branch, @Nullable Statement statement, XaBranch.Call call) throws SQLException {
        XaBranch.Local open = local;
        if (open == null) {
            open = branch.new Local();
        }
        if (!own.getAutoCommit()) {
            local = open;
            return branch.run(open, settings, statement, call);
        }
        return branch.runAlone(open, settings, statement, call);
    }

    void closed(Statement statement) {
        statements.remove(statement);
    }

    private void endLocal(boolean commit) throws SQLException {
        XaBranch.Local open = local;
        local = null;
        if (open != null && commit) {
            open.branch().commit(open);
        } else if (open != null) {
            open.branch().rollBack(open);
        }
    }

    private void closeBranchWork() throws SQLException {
        endLocal(false);
        for (Statement statement : statements) {
            try {
                statement.close();
            } catch (SQLException e) {
                // The branch's connection is gone, and this one must still be closed.
            }
        }
        statements.clear();
    }
}
