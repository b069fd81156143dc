package io.afterimage.benchmarks;

import com.zaxxer.hikari.HikariDataSource;
import io.afterimage.testsupport.DatabaseServer;
import io.afterimage.testsupport.ScratchDatabase;
import java.sql.SQLException;
import java.util.Map;
import javax.sql.DataSource;

/** One database of accounts. */
final class Bank implements AutoCloseable {
    static final int ACCOUNTS = 10_000;
    static final int THREADS = 16;

    private final ScratchDatabase database;

    Bank(DatabaseServer server) throws SQLException {
        database = server.scratch();
        boolean postgresql = server.database().isPostgresql();
        database.execute(
                "CREATE TABLE account (id bigint PRIMARY KEY, balance bigint, owner varchar(64), updated timestamp NULL)",
                "INSERT INTO account SELECT seq, 1000000, concat('owner-', seq), '2024-01-01 00:00:00' FROM "
                        + (postgresql ? "generate_series(1, " + ACCOUNTS + ") seq" : "seq_1_to_" + ACCOUNTS),
                postgresql ? "ANALYZE account" : "ANALYZE TABLE account");
    }

    ScratchDatabase database() {
        return database;
    }

    /** It has a few connections over for background work. */
    DataSource pool() {
        HikariDataSource pool = database.dataSource(Map.of());
        pool.setMaximumPoolSize(THREADS + 4);
        pool.setMinimumIdle(THREADS + 4);
        return pool;
    }

    long total() throws SQLException {
        return Long.parseLong(database.query("SELECT SUM(balance) FROM account").get(0));
    }

    @Override
    public void close() throws SQLException {
        database.close();
    }
}
