package io.afterimage.recorder.internal.db;

import io.afterimage.recorder.internal.sql.Command;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.text.Normalizer;
import java.util.Arrays;
import java.util.Collections;
import java.util.Locale;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** How a driver, as it is configured, treats batches and mistaken calls. The application must see the same with us. */
public final class Driver {

    /**
     * How a batch is sent.
     *
     *  @param counts turns the true counts into those that the driver would report
     */
    public record Batching(OnError onError, UnaryOperator<long[]> counts) {
        public static final Batching ONE_BY_ONE = new Batching(OnError.GO_ON, counts -> counts);
    }

    /** What becomes of a batch when an entry fails. Unless it goes on, every entry is reported as failed. */
    public enum OnError {
        GO_ON,
        STOP,
        UNDO_ALL
    }

    private enum Make {
        POSTGRESQL,
        MARIADB,
        MYSQL,
        OTHER
    }

    private final Connection connection;
    private final Make make;

    public Driver(Connection connection) throws SQLException {
        String name = connection.getMetaData().getDriverName();
        this.connection = connection;
        this.make = name.startsWith("PostgreSQL")
                ? Make.POSTGRESQL
                : name.startsWith("MariaDB") ? Make.MARIADB : name.startsWith("MySQL") ? Make.MYSQL : Make.OTHER;
    }

    /** Whether executeQuery on a write, or executeUpdate on a query, fails before the statement has run. */
    public boolean checksCallFirst() {
        return make == Make.MYSQL || make == Make.OTHER;
    }

    /** With prepareThreshold=-1, PostgreSQL's driver mixes up the columns of the statements in one string. */
    boolean describesFirst() throws SQLException {
        return make == Make.POSTGRESQL && !Boolean.FALSE.equals(ask(own(), "getForceBinary"));
    }

    /** Equal for two names that the database takes for one savepoint. */
    public String savepointKey(String name) {
        return make == Make.MARIADB || make == Make.MYSQL
                ? Normalizer.normalize(name, Normalizer.Form.NFD)
                        .replaceAll("\\p{M}", "")
                        .toUpperCase(Locale.ROOT)
                : name;
    }

    public SQLException noRows(boolean prepared) {
        String state = switch (make) {
            case POSTGRESQL -> "02000";
            case MARIADB -> prepared ? "HY000" : null;
            case MYSQL -> "S1009";
            case OTHER -> "90002";
        };
        return new SQLException("The statement gives no result set: call executeUpdate.", state);
    }

    public int countOfRowsInBatch() {
        return make == Make.POSTGRESQL ? 0 : Statement.SUCCESS_NO_INFO;
    }

    public SQLException unexpectedRows() {
        String state = switch (make) {
            case POSTGRESQL -> "0100E";
            case MARIADB -> "HY000";
            case MYSQL -> "01S03";
            case OTHER -> "90001";
        };
        return new SQLException("The statement gives a result set: call executeQuery.", state);
    }

    /** Connector/J stops a write on a read-only connection before the server does, with a state of its own. */
    public SQLException asReported(SQLException failure) {
        return make == Make.MYSQL && "25006".equals(failure.getSQLState())
                ? new SQLException(failure.getMessage(), "S1009", failure)
                : failure;
    }

    /**
     * For a prepared batch of more than one entry.
     *
     * @param typesRepeat whether any entry binds the same types as the one before, without which none go in bulk
     */
    public Batching batching(Command command, KeyRequest keys, boolean typesRepeat) throws SQLException {
        boolean listsRows = command instanceof Command.Insert insert
                && !insert.rows().isEmpty()
                && insert.returning().isEmpty();
        return switch (make) {
            case POSTGRESQL ->
                listsRows
                                && !keys.wanted()
                                && isOn(ask(ask(own(), "getQueryExecutor"), "isReWriteBatchedInsertsEnabled"))
                        ? new Batching(OnError.UNDO_ALL, Driver::inPowersOfTwo)
                        : Batching.ONE_BY_ONE;
            case MYSQL ->
                listsRows
                                && isOn(ask(
                                        ask(
                                                ask(own(), "getPropertySet"),
                                                "getBooleanProperty",
                                                "rewriteBatchedStatements"),
                                        "getValue"))
                        ? new Batching(
                                OnError.UNDO_ALL,
                                counts -> Arrays.stream(counts).sum() == 0 ? counts : unknown(counts))
                        : Batching.ONE_BY_ONE;
            case MARIADB -> typesRepeat ? bulk(command, keys) : Batching.ONE_BY_ONE;
            case OTHER -> Batching.ONE_BY_ONE;
        };
    }

    private Batching bulk(Command command, KeyRequest keys) throws SQLException {
        Object settings = ask(ask(own(), "getContext"), "getConf");
        boolean inserts =
                command instanceof Command.Insert insert && insert.verb().equals("INSERT");
        boolean upserts = command instanceof Command.Insert insert
                && !insert.assignments().isEmpty();
        if (upserts
                || !(isOn(ask(settings, "useBulkStmts"))
                        || (inserts && isOn(ask(settings, "useBulkStmtsForInserts"))))) {
            return Batching.ONE_BY_ONE;
        }
        OnError onError = command instanceof Command.Insert ? OnError.UNDO_ALL : OnError.STOP;
        DatabaseMetaData about = connection.getMetaData();
        boolean countsEach = about.getDatabaseMajorVersion() * 100 + about.getDatabaseMinorVersion() >= 1105
                && about.getDriverMajorVersion() * 100 + about.getDriverMinorVersion() >= 304;
        if (countsEach) {
            return new Batching(onError, counts -> counts);
        }
        if (keys.wanted() || !about.getDatabaseProductName().equals("MariaDB")) {
            return Batching.ONE_BY_ONE;
        }
        return new Batching(
                onError,
                counts ->
                        inserts && Arrays.stream(counts).sum() == counts.length ? filled(counts, 1) : unknown(counts));
    }

    /** The driver joins entries into statements of 2, 4, 8 and so on, which leaves only an odd last one with a count. */
    private static long[] inPowersOfTwo(long[] counts) {
        long[] reported = Arrays.stream(counts).sum() == 0 ? counts : unknown(counts);
        if (counts.length % 2 == 1) {
            reported[counts.length - 1] = counts[counts.length - 1];
        }
        return reported;
    }

    private static long[] unknown(long[] counts) {
        return filled(counts, Statement.SUCCESS_NO_INFO);
    }

    private static long[] filled(long[] counts, long value) {
        long[] filled = new long[counts.length];
        Arrays.fill(filled, value);
        return filled;
    }

    private Object own() throws SQLException {
        Connection inner =
                connection.getMetaData().unwrap(DatabaseMetaData.class).getConnection();
        return inner.unwrap(Connection.class);
    }

    /** JDBC has no way to read a driver's settings. Where this fails, the application gets the true counts. */
    private static @Nullable Object ask(@Nullable Object target, String method, String... arguments) {
        if (target == null) {
            return null;
        }
        try {
            Class<?>[] types =
                    Collections.nCopies(arguments.length, String.class).toArray(Class<?>[]::new);
            return target.getClass().getMethod(method, types).invoke(target, (Object[]) arguments);
        } catch (ReflectiveOperationException unknownVersion) {
            return null;
        }
    }

    private static boolean isOn(@Nullable Object setting) {
        return setting instanceof Boolean on && on;
    }
}
