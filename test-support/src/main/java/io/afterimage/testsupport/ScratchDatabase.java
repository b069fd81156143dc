package io.afterimage.testsupport;

import com.zaxxer.hikari.HikariDataSource;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.UUID;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** An empty database for one test, dropped on close. Its password is empty. Thread-safe. */
public final class ScratchDatabase implements AutoCloseable {
    private final DatabaseServer server;
    private final String name = "scratch_" + UUID.randomUUID().toString().substring(0, 8);
    private final List<HikariDataSource> pools = new ArrayList<>();
    private @Nullable DataSource defaultPool;
    private @Nullable Connection observer;

    ScratchDatabase(DatabaseServer server) throws SQLException {
        this.server = server;
        server.create(name);
    }

    public Database database() {
        return server.database();
    }

    /** Unique, so it also serves as a resource name. */
    public String name() {
        return name;
    }

    public String url() {
        return server.url(name);
    }

    /** A URL for other processes. It differs from {@link #url()} for H2 alone. */
    public String networkUrl() {
        return server.networkUrl(name);
    }

    public String user() {
        return server.user();
    }

    /** A pool on the bare driver; always the same one. */
    public synchronized DataSource dataSource() {
        if (defaultPool == null) {
            defaultPool = dataSource(Map.of());
        }
        return defaultPool;
    }

    /** A further pool of up to 32 connections, which is closed with this database. */
    public synchronized HikariDataSource dataSource(Map<String, String> driverProperties) {
        HikariDataSource pool = new HikariDataSource();
        pool.setJdbcUrl(url());
        pool.setUsername(user());
        pool.setPassword("");
        pool.setMinimumIdle(0);
        pool.setMaximumPoolSize(32);
        driverProperties.forEach(pool::addDataSourceProperty);
        pools.add(pool);
        return pool;
    }

    /** A connection of the bare driver, from no pool. */
    public Connection connect() throws SQLException {
        return DriverManager.getConnection(url(), user(), "");
    }

    /** Runs and commits each statement on a bare connection, which all calls share. */
    public synchronized void execute(String... statements) throws SQLException {
        try (Statement statement = observer().createStatement()) {
            for (String sql : statements) {
                statement.execute(sql);
            }
        }
    }

    /** The rows of a query on that connection, each as its values joined by {@code |}. */
    public synchronized List<String> query(String sql) throws SQLException {
        try (Statement statement = observer().createStatement();
                ResultSet result = statement.executeQuery(sql)) {
            List<String> rows = new ArrayList<>();
            while (result.next()) {
                StringJoiner row = new StringJoiner("|");
                for (int i = 1; i <= result.getMetaData().getColumnCount(); i++) {
                    row.add(result.getString(i));
                }
                rows.add(row.toString());
            }
            return rows;
        }
    }

    /** The sorted rows of every table but Afterimage's own, in a spelling that loses no bit. */
    public synchronized Map<String, List<String>> dump() throws SQLException {
        return Dump.of(database(), observer());
    }

    /** Closes the pools and empties the database. On PostgreSQL that is much quicker than making another. */
    public synchronized void clear() throws SQLException {
        closePools();
        if (database().isPostgresql()) {
            execute("DISCARD ALL");
            for (String schema : query("SELECT oid::regnamespace FROM pg_namespace"
                    + " WHERE nspname !~ '^pg_' AND nspname <> 'information_schema'")) {
                execute("DROP SCHEMA " + schema + " CASCADE");
            }
            execute("CREATE SCHEMA public", "SELECT lo_unlink(oid) FROM pg_largeobject_metadata");
        } else {
            close();
            server.create(name);
        }
    }

    private void closePools() {
        pools.forEach(HikariDataSource::close);
        pools.clear();
        defaultPool = null;
    }

    private Connection observer() throws SQLException {
        if (observer == null || !observer.isValid(10)) {
            observer = connect();
        }
        return observer;
    }

    @Override
    public synchronized void close() throws SQLException {
        closePools();
        if (observer != null) {
            observer.close();
            observer = null;
        }
        server.drop(name);
    }
}
