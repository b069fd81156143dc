package io.afterimage.rar.internal;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/** Remembers what a connection's setters changed, so that its next user finds it as it was. Not thread-safe. */
final class SessionSettings {

    private interface Reset {
        void run() throws SQLException;
    }

    private final Connection connection;
    private final Map<String, Reset> resets = new LinkedHashMap<>();

    SessionSettings(Connection connection) {
        this.connection = connection;
    }

    /** Whether a method of {@link Connection} changes a setting. */
    static boolean isSetter(String method) {
        return method.startsWith("set") && !method.equals("setSavepoint");
    }

    /** To be called before the setter of this name. */
    void remember(String setter) throws SQLException {
        if (!resets.containsKey(setter)) {
            Reset reset = resetOf(setter);
            if (reset != null) {
                resets.put(setter, reset);
            }
        }
    }

    /** Rolls back what is open and puts every setting back. */
    void restore() throws SQLException {
        if (!connection.getAutoCommit()) {
            connection.rollback();
            connection.setAutoCommit(true);
        }
        for (Reset reset : resets.values()) {
            reset.run();
        }
        resets.clear();
        connection.clearWarnings();
    }

    private @Nullable Reset resetOf(String setter) throws SQLException {
        return switch (setter) {
            case "setReadOnly" -> {
                boolean value = connection.isReadOnly();
                yield () -> connection.setReadOnly(value);
            }
            case "setTransactionIsolation" -> {
                int value = connection.getTransactionIsolation();
                yield () -> connection.setTransactionIsolation(value);
            }
            case "setCatalog" -> {
                String value = connection.getCatalog();
                yield () -> connection.setCatalog(value);
            }
            case "setSchema" -> {
                String value = connection.getSchema();
                yield () -> connection.setSchema(value);
            }
            case "setHoldability" -> {
                int value = connection.getHoldability();
                yield () -> connection.setHoldability(value);
            }
            case "setNetworkTimeout" -> {
                int value = connection.getNetworkTimeout();
                yield () -> connection.setNetworkTimeout(Runnable::run, value);
            }
            case "setTypeMap" -> {
                Map<String, Class<?>> present = connection.getTypeMap();
                Map<String, Class<?>> value = present == null ? new HashMap<>() : new HashMap<>(present);
                yield () -> connection.setTypeMap(value);
            }
            case "setClientInfo" -> {
                Properties value = new Properties();
                value.putAll(connection.getClientInfo());
                // H2 reports this one, and refuses to take it back.
                value.remove("numServers");
                yield () -> connection.setClientInfo(value);
            }
            default -> null;
        };
    }
}
