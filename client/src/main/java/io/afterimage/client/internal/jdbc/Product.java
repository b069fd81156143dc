package io.afterimage.client.internal.jdbc;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.Locale;

/** The kinds of database that differ in what the fence table and XA need. */
public enum Product {
    POSTGRESQL,
    MYSQL,
    H2,
    OTHER;

    /** MariaDB counts as MySQL. */
    public static Product of(Connection connection) throws SQLException {
        return switch (connection.getMetaData().getDatabaseProductName().toLowerCase(Locale.ROOT)) {
            case "postgresql" -> POSTGRESQL;
            case "mariadb", "mysql" -> MYSQL;
            case "h2" -> H2;
            default -> OTHER;
        };
    }
}
