package io.afterimage.testsupport;

import java.sql.SQLException;
import java.util.EnumMap;
import java.util.Map;

/** The databases that tests can start. The servers are builds for Linux on x86-64. */
public enum Database {
    POSTGRESQL_15,
    POSTGRESQL_18,
    MARIADB,
    MYSQL,
    H2;

    private static final Map<Database, DatabaseServer> SHARED = new EnumMap<>(Database.class);

    /** False for MySQL unless {@code -Dmysql} is given, because its server needs system libraries. */
    public boolean isEnabled() {
        return this != MYSQL || !System.getProperty("mysql", "false").equals("false");
    }

    public boolean isPostgresql() {
        return this == POSTGRESQL_15 || this == POSTGRESQL_18;
    }

    public boolean isMysqlFamily() {
        return this == MARIADB || this == MYSQL;
    }

    /** This JVM's server, started on first use and stopped at exit. A test that stops one should start its own. */
    public DatabaseServer shared() {
        synchronized (SHARED) {
            return SHARED.computeIfAbsent(this, DatabaseServer::start);
        }
    }

    /** A new, empty database on the shared server. */
    public ScratchDatabase scratch() throws SQLException {
        return shared().scratch();
    }

    Engine engine() {
        return switch (this) {
            case POSTGRESQL_15 -> new PostgresqlEngine(15);
            case POSTGRESQL_18 -> new PostgresqlEngine(18);
            case MARIADB -> new MariadbEngine();
            case MYSQL -> new MysqlEngine();
            case H2 -> throw new IllegalStateException("H2 runs inside this JVM");
        };
    }
}
