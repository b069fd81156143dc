package io.afterimage.client.internal.xa;

import io.afterimage.client.internal.jdbc.Product;
import java.lang.System.Logger.Level;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.EnumMap;
import java.util.Map;
import javax.sql.XAConnection;
import javax.transaction.xa.XAResource;
import org.jspecify.annotations.Nullable;

/** One of the driver's XA connections. Not thread-safe. */
final class Line {
    private static final System.Logger LOG = System.getLogger(Line.class.getName());
    private static final int VALIDATION_SECONDS = 5;

    private final XaLogin login;
    private final XAConnection xa;
    private final XAResource resource;
    private final Connection connection;
    private final Product product;
    private final Map<Knob, @Nullable Object> defaults = new EnumMap<>(Knob.class);
    private long idleSince;

    private Line(XaLogin login, XAConnection xa) throws SQLException {
        this.login = login;
        this.xa = xa;
        this.resource = xa.getXAResource();
        // Some drivers forbid savepoints on the logical connection only.
        this.connection = xa.getConnection().unwrap(Connection.class);
        this.product = Product.of(connection);
    }

    static Line open(XaLogin login) throws SQLException {
        XAConnection xa = login.open();
        try {
            return new Line(login, xa);
        } catch (SQLException | RuntimeException e) {
            xa.close();
            throw e;
        }
    }

    XaLogin login() {
        return login;
    }

    XAResource resource() {
        return resource;
    }

    Connection connection() {
        return connection;
    }

    Product product() {
        return product;
    }

    void execute(String sql) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.execute(sql);
        }
    }

    /** Sets what is wanted, or else puts back what an earlier call has changed. */
    void apply(Knob knob, Map<Knob, @Nullable Object> wanted) throws SQLException {
        if (wanted.containsKey(knob)) {
            if (!defaults.containsKey(knob)) {
                defaults.put(knob, knob.get(connection));
            }
            knob.set(connection, wanted.get(knob));
        } else if (defaults.containsKey(knob)) {
            knob.set(connection, defaults.get(knob));
        }
    }

    /** Between branches. */
    void reset() throws SQLException {
        connection.setAutoCommit(true);
        for (Knob knob : Knob.values()) {
            apply(knob, Map.of());
        }
        defaults.clear();
        idleSince = System.nanoTime();
    }

    boolean hasBeenIdle(Duration time) {
        return System.nanoTime() - idleSince > time.toNanos();
    }

    boolean isAlive() {
        try {
            return connection.isValid(VALIDATION_SECONDS);
        } catch (SQLException e) {
            return false;
        }
    }

    /** The database rolls back what is not prepared. */
    void close() {
        try {
            xa.close();
        } catch (SQLException e) {
            LOG.log(Level.DEBUG, "An XA connection failed to close, with SQLState {0}.", e.getSQLState());
        }
    }
}
