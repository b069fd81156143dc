package io.afterimage.client.internal.steps;

import io.afterimage.client.internal.jdbc.Product;
import io.afterimage.client.internal.jdbc.SetupException;
import io.afterimage.recorder.internal.spi.BranchKey;
import io.afterimage.recorder.internal.spi.ConnectionSource;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.Statement;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The rows of {@code afterimage_fence}. Thread-safe.
 *
 * <p>A try inserts its row before it registers. Phase two that finds no row inserts one under the same key, which the
 * database holds back while the try is under way. If that goes in, the try can never commit, and a later one is refused
 * by the coordinator. So a finished row need not be kept: phase two deletes it together with its own work.
 */
public final class FenceTable {
    public static final String NAME = "afterimage_fence";
    private static final int FORMAT = 1;
    private static final String STARTED = "started";
    private static final String TRIED = "tried";
    private static final String KEY = " WHERE xid = ? AND branch_id = ?";

    /** For the row lock of a try or a phase two that is still running. The coordinator then asks again. */
    private static final int LONGEST_WAIT_SECONDS = 20;

    @FunctionalInterface
    public interface Identity {
        String databaseId() throws SQLException;
    }

    @FunctionalInterface
    private interface Job<T> {
        T run(Connection connection) throws SQLException;
    }

    private final ConnectionSource connections;
    private final Identity identity;

    /** With its schema, since a step may change its connection's. Empty until the table is known to exist. */
    private volatile String table = "";

    public FenceTable(ConnectionSource connections, Identity identity) {
        this.connections = connections;
        this.identity = identity;
    }

    String databaseId() throws SQLException {
        return identity.databaseId();
    }

    /** Creates the table unless it exists, outside the application's transaction. */
    void ensure() throws SQLException {
        if (table.isEmpty()) {
            table = alone(FenceTable::create);
        }
    }

    private static String create(Connection connection) throws SQLException {
        Product product = Product.of(connection);
        String quote = product == Product.MYSQL ? "`" : "\"";
        String home = product == Product.MYSQL ? connection.getCatalog() : connection.getSchema();
        String name = home == null ? NAME : quote + home.replace(quote, quote + quote) + quote + "." + NAME;
        String file = "fence-" + product.name().toLowerCase(Locale.ROOT) + ".sql";
        SQLException failure = null;
        // Another process may be creating it at this moment.
        for (int attempt = 0; attempt < 3; attempt++) {
            try (Statement statement = connection.createStatement()) {
                if (failure != null) {
                    statement.execute(ddl(file));
                }
                statement.execute("SELECT format_version FROM " + name + " WHERE 1 = 0");
                return name;
            } catch (SQLException e) {
                failure = e;
            }
        }
        String state = Objects.requireNonNull(failure).getSQLState();
        if (String.valueOf(state).startsWith("08")) {
            throw failure;
        }
        throw new SetupException(
                "Table " + name + " is missing or closed to this user, and could not be created (SQLState " + state
                        + "). Have it created with the shipped " + file + ", and grant the rights that file names.",
                "42000",
                failure);
    }

    private static String ddl(String file) throws SQLException {
        try (InputStream in = FenceTable.class.getResourceAsStream("/io/afterimage/ddl/" + file)) {
            if (in == null) {
                throw new SQLFeatureNotSupportedException("Steps need PostgreSQL, MariaDB, MySQL or H2.", "0A000");
            }
            return new String(in.readAllBytes(), StandardCharsets.UTF_8)
                    .replaceAll("--.*|;", "")
                    .strip();
        } catch (IOException e) {
            throw new UncheckedIOException("The client's jar cannot be read", e);
        }
    }

    void insert(Connection connection, BranchKey branch, String step, String arguments) throws SQLException {
        try {
            update(
                    connection,
                    "INSERT INTO " + table + " (format_version, step, state, created_millis, arguments, xid, branch_id)"
                            + " VALUES (" + FORMAT + ", ?, ?, " + System.currentTimeMillis() + ", ?, ?, ?)",
                    branch,
                    step,
                    STARTED,
                    arguments);
        } catch (SQLException e) {
            if (String.valueOf(e.getSQLState()).startsWith("42")) {
                // It may have been dropped since it was made.
                table = alone(FenceTable::create);
            }
            throw e;
        }
    }

    /** Returns false if the row is gone, as after a rollback that the step's code has swallowed. */
    boolean markTried(Connection connection, BranchKey branch, @Nullable String returned) throws SQLException {
        return update(connection, "UPDATE " + table + " SET state = ?, returned = ?" + KEY, branch, TRIED, returned)
                == 1;
    }

    @Nullable
    Fence lock(Connection connection, BranchKey branch) throws SQLException {
        return read(connection, branch, " FOR UPDATE");
    }

    boolean delete(Connection connection, BranchKey branch) throws SQLException {
        return update(connection, "DELETE FROM " + table + KEY, branch) == 1;
    }

    /** The committed row, for an operator. */
    public @Nullable Fence find(BranchKey branch) throws SQLException {
        ensure();
        return alone(connection -> Optional.ofNullable(read(connection, branch, "")))
                .orElse(null);
    }

    /** Deletes the row without running any of the application's code. */
    public void drop(BranchKey branch) throws SQLException {
        if (awaitTry(branch)) {
            alone(connection -> delete(connection, branch));
        }
    }

    /** Waits for a try that is under way. Returns false if there is no row, and none can come any more. */
    boolean awaitTry(BranchKey branch) throws SQLException {
        ensure();
        return alone(connection -> {
            if (read(connection, branch, "") != null) {
                return true;
            }
            connection.setAutoCommit(false);
            try {
                insert(connection, branch, "", "");
                return false;
            } catch (SQLException e) {
                if (String.valueOf(e.getSQLState()).startsWith("23")) {
                    return true;
                }
                throw e;
            } finally {
                connection.rollback();
            }
        });
    }

    private @Nullable Fence read(Connection connection, BranchKey branch, String locking) throws SQLException {
        String sql = "SELECT format_version, step, state, arguments, returned FROM " + table + KEY + locking;
        try (PreparedStatement statement = connection.prepareStatement(sql)) {
            bind(statement, branch);
            try (ResultSet row = statement.executeQuery()) {
                if (!row.next()) {
                    return null;
                }
                if (row.getInt(1) != FORMAT) {
                    throw new SetupException(
                            "The fence row has format " + row.getInt(1)
                                    + ", which this release cannot read. Upgrade Afterimage.",
                            "0A000",
                            null);
                }
                return new Fence(row.getString(2), row.getString(3).equals(TRIED), row.getString(4), row.getString(5));
            }
        }
    }

    private static int update(Connection connection, String sql, BranchKey branch, @Nullable String... texts)
            throws SQLException {
        try (PreparedStatement statement = connection.prepareStatement(sql)) {
            bind(statement, branch, texts);
            return statement.executeUpdate();
        }
    }

    /** The key's two marks come last. */
    private static void bind(PreparedStatement statement, BranchKey branch, @Nullable String... texts)
            throws SQLException {
        statement.setQueryTimeout(LONGEST_WAIT_SECONDS);
        for (int i = 0; i < texts.length; i++) {
            statement.setString(i + 1, texts[i]);
        }
        statement.setString(texts.length + 1, branch.xid());
        statement.setLong(texts.length + 2, branch.branchId());
    }

    private <T> T alone(Job<T> job) throws SQLException {
        try (Connection connection = connections.open()) {
            boolean autoCommit = connection.getAutoCommit();
            connection.setAutoCommit(true);
            T result = job.run(connection);
            connection.setAutoCommit(autoCommit);
            return result;
        }
    }
}
