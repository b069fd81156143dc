package io.afterimage.client.internal.xa;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The settings of an application's connection that its statements take along into a branch. */
enum Knob {
    ISOLATION,
    CATALOG,
    SCHEMA;

    static @Nullable Knob setBy(String method) {
        return switch (method) {
            case "setTransactionIsolation" -> ISOLATION;
            case "setCatalog" -> CATALOG;
            case "setSchema" -> SCHEMA;
            default -> null;
        };
    }

    @Nullable
    Object get(Connection connection) throws SQLException {
        return switch (this) {
            case ISOLATION -> connection.getTransactionIsolation();
            case CATALOG -> connection.getCatalog();
            case SCHEMA -> connection.getSchema();
        };
    }

    void set(Connection connection, @Nullable Object value) throws SQLException {
        switch (this) {
            case ISOLATION -> connection.setTransactionIsolation((Integer) Objects.requireNonNull(value));
            case CATALOG -> connection.setCatalog((String) value);
            case SCHEMA -> connection.setSchema((String) value);
        }
    }
}
