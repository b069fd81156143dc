package io.afterimage.coordinator.internal.journal.database;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import io.afterimage.coordinator.internal.journal.JournalDamagedException;
import io.afterimage.coordinator.internal.settings.Setting;
import io.afterimage.coordinator.internal.settings.Settings;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.zip.CRC32C;

/**
 * The SQL of the database journal, on one connection. Every statement commits by itself, so a process that is paused
 * holds no lock, and every write names the epoch that it is valid in.
 */
final class JournalTables implements AutoCloseable {
    private static final Logger LOG = System.getLogger(JournalTables.class.getName());
    private static final int FORMAT = 1;
    private static final int TIMEOUT_SECONDS = 10;
    private static final int PAGE = 200;

    /**
     * The one row that says who may write.
     *
     * @param beat raised by the holder while it lives; zero once it has let go
     * @param generation the records that count; others are a snapshot in the making, or out of date
     */
    record Lease(long epoch, long beat, String address, long generation, long snapshotRecords) {}

    private final Connection connection;

    private JournalTables(Connection connection) {
        this.connection = connection;
    }

    static JournalTables connect(Settings settings) throws SQLException, JournalDamagedException {
        String url = settings.text(Setting.DATABASE_URL);
        boolean postgres = url.startsWith("jdbc:postgresql:");
        Properties properties = new Properties();
        if (settings.has(Setting.DATABASE_USER)) {
            properties.setProperty("user", settings.text(Setting.DATABASE_USER));
        }
        if (settings.has(Setting.DATABASE_PASSWORD)) {
            properties.setProperty("password", settings.text(Setting.DATABASE_PASSWORD));
        }
        String timeout = Integer.toString(postgres ? TIMEOUT_SECONDS : TIMEOUT_SECONDS * 1000);
        properties.setProperty("connectTimeout", timeout);
        properties.setProperty("socketTimeout", timeout);
        Connection connection = driverFor(url).connect(url, properties);
        JournalTables tables = new JournalTables(connection);
        try {
            connection.setAutoCommit(true);
            connection.setTransactionIsolation(Connection.TRANSACTION_READ_COMMITTED);
            tables.demandDurability(postgres);
            tables.createIfMissing(postgres);
            return tables;
        } catch (SQLException e) {
            tables.close();
            throw e;
        }
    }

    Lease lease() throws SQLException, JournalDamagedException {
        try (PreparedStatement query = prepare(
                        "SELECT format, epoch, beat, address, generation, snapshot_records FROM afterimage_lease WHERE id = 1");
                ResultSet row = query.executeQuery()) {
            if (!row.next()) {
                throw new JournalDamagedException(
                        "The row of afterimage_lease is missing. Restore it with afterimage_journal.");
            }
            if (row.getInt(1) != FORMAT) {
                throw new JournalDamagedException("The journal in afterimage_lease has format version " + row.getInt(1)
                        + ", and this release reads version " + FORMAT + ". Run the release that wrote it.");
            }
            return new Lease(row.getLong(2), row.getLong(3), row.getString(4), row.getLong(5), row.getLong(6));
        }
    }

    /** Waits for a write of the old epoch that is under way, and shuts out all later ones. */
    boolean take(Lease seen, String address) throws SQLException {
        return changesOne(
                "UPDATE afterimage_lease SET epoch = epoch + 1, beat = 1, address = ? WHERE id = 1 AND epoch = ? AND beat = ?",
                address,
                seen.epoch(),
                seen.beat());
    }

    boolean beat(long epoch) throws SQLException {
        return changesOne("UPDATE afterimage_lease SET beat = beat + 1 WHERE id = 1 AND epoch = ?", epoch);
    }

    void release(long epoch) throws SQLException {
        update(
                "UPDATE afterimage_lease SET epoch = epoch + 1, beat = 0, address = '' WHERE id = 1 AND epoch = ?",
                epoch);
    }

    boolean insert(long epoch, long generation, long position, ByteString record) throws SQLException {
        return changesOne(
                "INSERT INTO afterimage_journal (generation, seq, checksum, payload)"
                        + " SELECT ?, ?, ?, ? FROM afterimage_lease WHERE id = 1 AND epoch = ? FOR UPDATE",
                generation,
                position,
                checksum(record),
                record.toByteArray(),
                epoch);
    }

    boolean publish(long epoch, long generation, long records) throws SQLException {
        return changesOne(
                "UPDATE afterimage_lease SET generation = ?, snapshot_records = ? WHERE id = 1 AND epoch = ?",
                generation,
                records,
                epoch);
    }

    /** Needs no fence: generations only rise, so what is out of date stays so. */
    void deleteBefore(long generation) throws SQLException {
        update("DELETE FROM afterimage_journal WHERE generation < ?", generation);
    }

    long highestGeneration() throws SQLException {
        return Long.parseLong(value("SELECT COALESCE(MAX(generation), 0) FROM afterimage_journal"));
    }

    /** The next records from a position on; empty at the end. */
    List<ByteString> read(long generation, long position) throws SQLException, JournalDamagedException {
        List<ByteString> records = new ArrayList<>();
        try (PreparedStatement query = prepare(
                        "SELECT seq, checksum, payload FROM afterimage_journal WHERE generation = ? AND seq >= ?"
                                + " ORDER BY seq LIMIT " + PAGE,
                        generation,
                        position);
                ResultSet rows = query.executeQuery()) {
            while (rows.next()) {
                ByteString record = UnsafeByteOperations.unsafeWrap(rows.getBytes(3));
                if (rows.getLong(1) != position + records.size() || rows.getInt(2) != checksum(record)) {
                    throw damaged(generation, position + records.size());
                }
                records.add(record);
            }
        }
        return records;
    }

    static JournalDamagedException damaged(long generation, long position) {
        return new JournalDamagedException("Record " + position + " of generation " + generation
                + " in afterimage_journal is missing or fails its checksum. Restore the table from a replica.");
    }

    @Override
    public void close() {
        try {
            connection.close();
        } catch (SQLException e) {
            LOG.log(Level.DEBUG, "Cannot close the connection to the journal's database.", e);
        }
    }

    /** DriverManager may have looked for drivers before the application's class loader existed. */
    private static Driver driverFor(String url) throws SQLException, JournalDamagedException {
        for (Driver driver : ServiceLoader.load(Driver.class, JournalTables.class.getClassLoader())) {
            if (driver.acceptsURL(url)) {
                return driver;
            }
        }
        throw new JournalDamagedException("No driver understands " + Setting.DATABASE_URL.key()
                + ". Write it as jdbc:postgresql://HOST:PORT/DATABASE or jdbc:mariadb://HOST:PORT/DATABASE.");
    }

    private void demandDurability(boolean postgres) throws SQLException {
        if (postgres && value("SHOW synchronous_commit").equals("off")) {
            update("SET synchronous_commit = on");
        }
        boolean durable = postgres
                ? value("SHOW fsync").equals("on")
                : Set.of("1", "3").contains(value("SELECT @@innodb_flush_log_at_trx_commit"));
        if (!durable) {
            LOG.log(
                    Level.WARNING,
                    "The journal's database does not sync its commits, so a power cut can lose decisions. Set "
                            + (postgres ? "fsync = on." : "innodb_flush_log_at_trx_commit = 1."));
        }
    }

    /** Two nodes may do this at once, and a user who may not create tables may find them made. */
    private void createIfMissing(boolean postgres) throws SQLException {
        String engine = postgres ? "" : " ENGINE = InnoDB";
        List<String> steps = List.of(
                "CREATE TABLE IF NOT EXISTS afterimage_journal (generation BIGINT NOT NULL, seq BIGINT NOT NULL,"
                        + " checksum INTEGER NOT NULL, payload " + (postgres ? "BYTEA" : "LONGBLOB")
                        + " NOT NULL, PRIMARY KEY (generation, seq))" + engine,
                "CREATE TABLE IF NOT EXISTS afterimage_lease (id INTEGER PRIMARY KEY, format INTEGER NOT NULL,"
                        + " epoch BIGINT NOT NULL, beat BIGINT NOT NULL, address VARCHAR(300) NOT NULL,"
                        + " generation BIGINT NOT NULL, snapshot_records BIGINT NOT NULL)" + engine,
                "INSERT INTO afterimage_lease SELECT 1, " + FORMAT + ", 0, 0, '', 0, 0 FROM (SELECT 1 AS one) AS one"
                        + " WHERE NOT EXISTS (SELECT 1 FROM afterimage_journal) AND NOT EXISTS (SELECT 1 FROM afterimage_lease)");
        SQLException first = null;
        for (String step : steps) {
            try {
                update(step);
            } catch (SQLException e) {
                first = first == null ? e : first;
            }
        }
        try {
            if (first != null && value("SELECT COUNT(*) FROM afterimage_lease").equals("0")) {
                throw first;
            }
        } catch (SQLException e) {
            throw requireNonNull(first);
        }
    }

    private String value(String sql) throws SQLException {
        try (PreparedStatement query = prepare(sql);
                ResultSet row = query.executeQuery()) {
            row.next();
            return row.getString(1);
        }
    }

    private boolean changesOne(String sql, Object... parameters) throws SQLException {
        return update(sql, parameters) == 1;
    }

    private int update(String sql, Object... parameters) throws SQLException {
        try (PreparedStatement statement = prepare(sql, parameters)) {
            return statement.executeUpdate();
        }
    }

    private PreparedStatement prepare(String sql, Object... parameters) throws SQLException {
        PreparedStatement statement = connection.prepareStatement(sql);
        for (int i = 0; i < parameters.length; i++) {
            statement.setObject(i + 1, parameters[i]);
        }
        return statement;
    }

    private static int checksum(ByteString record) {
        CRC32C checksum = new CRC32C();
        checksum.update(record.asReadOnlyByteBuffer());
        return (int) checksum.getValue();
    }
}
