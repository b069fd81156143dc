package io.afterimage.recorder.internal.db;

import io.afterimage.recorder.internal.sql.Sql;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;

/** Runs SQL on the driver's connection. Closing it closes the results that it kept open, not the connection. */
public final class Db implements AutoCloseable {
    private static final System.Logger LOG = System.getLogger(Db.class.getName());
    private static final int FIRST_FETCH = 8;
    private static final int MOST_FETCHED_ROWS = 5_000;
    private static final long MOST_FETCHED_BYTES = 4 << 20;

    @FunctionalInterface
    public interface RowReader<T> {
        T read(ResultSet row) throws SQLException;
    }

    @FunctionalInterface
    public interface RowHandler {
        /** Returns about how many bytes the row took. */
        long handle(ResultSet row) throws SQLException;
    }

    private final Connection connection;
    private final Caller caller;
    private final List<Statement> kept = new ArrayList<>();

    private long writes;
    private boolean hurried;
    private List<String> ahead = List.of();

    public Db(Connection connection, Caller caller) {
        this.connection = connection;
        this.caller = caller;
    }

    public Connection connection() {
        return connection;
    }

    /** From now on, a row that someone else has locked is a reason to fail rather than to wait. */
    public void hurry() {
        hurried = true;
    }

    public boolean isHurried() {
        return hurried;
    }

    /** What follows FOR UPDATE. */
    public String ifLocked() {
        return hurried ? " NOWAIT" : "";
    }

    /** Says that rows have changed, so that a failure from here on must take them back. */
    public void noteWrite() {
        writes++;
    }

    public long writes() {
        return writes;
    }

    /** Sends these in front of the next statement, in its round trip if possible. For a driver that pipelines. */
    public void sendAhead(List<String> statements) throws SQLException {
        ahead = statements;
        if (new Driver(connection).describesFirst()) {
            flush();
        }
    }

    public boolean hasUnsent() {
        return !ahead.isEmpty();
    }

    private void flush() throws SQLException {
        if (hasUnsent()) {
            String sql = String.join("; ", ahead);
            ahead = List.of();
            execute(sql);
        }
    }

    private PreparedStatement prepare(Sql sql) throws SQLException {
        return connection.prepareStatement(hasUnsent() ? String.join("; ", ahead) + "; " + sql.text() : sql.text());
    }

    private ResultSet query(PreparedStatement statement, Sql sql) throws SQLException {
        return hasUnsent()
                ? send(statement, sql).getResultSet()
                : bind(statement, sql).executeQuery();
    }

    /** Runs what {@link #prepare} gave, and moves past the results of what was sent ahead. */
    private PreparedStatement send(PreparedStatement statement, Sql sql) throws SQLException {
        bind(statement, sql);
        int skipped = ahead.size();
        ahead = List.of();
        statement.execute();
        for (int i = 0; i < skipped; i++) {
            statement.getMoreResults();
        }
        return statement;
    }

    public void execute(String sql) throws SQLException {
        flush();
        try (Statement statement = connection.createStatement()) {
            caller.running(statement);
            statement.execute(sql);
        }
    }

    /** Sends statements that have no values to bind in as few round trips as the driver can. */
    public void executeAll(List<String> statements) throws SQLException {
        flush();
        try (Statement statement = connection.createStatement()) {
            for (String sql : statements) {
                statement.addBatch(sql);
            }
            statement.executeBatch();
        }
    }

    public long update(Sql sql) throws SQLException {
        try (PreparedStatement statement = prepare(sql)) {
            return send(statement, sql).getUpdateCount();
        }
    }

    public <T> List<T> list(Sql sql, RowReader<T> reader) throws SQLException {
        try (PreparedStatement statement = prepare(sql);
                ResultSet rows = query(statement, sql)) {
            List<T> list = new ArrayList<>();
            while (rows.next()) {
                list.add(reader.read(rows));
            }
            return list;
        }
    }

    /** For a query that always gives a row. */
    public <T> T one(Sql sql, RowReader<T> reader) throws SQLException {
        return list(sql, reader).get(0);
    }

    /** For a result that is small or is kept whole anyway, which spares the server a cursor. */
    public Outcome read(Sql sql, RowHandler handler) throws SQLException {
        try (PreparedStatement statement = prepare(sql)) {
            statement.setFetchSize(0);
            long count = 0;
            try (ResultSet rows = query(statement, sql)) {
                for (; rows.next(); count++) {
                    handler.handle(rows);
                }
            }
            return new Outcome(count, List.of(), List.of(), statement.getWarnings());
        }
    }

    /** Fetches a few rows at a time, so that a limit can stop a result before it fills the heap. */
    public Outcome stream(Sql sql, RowHandler handler) throws SQLException {
        // Connector/J streams on this one magic size, and on no other.
        boolean rowByRow = connection.getMetaData().getDriverName().startsWith("MySQL");
        try (PreparedStatement statement = prepare(sql)) {
            statement.setFetchSize(rowByRow ? Integer.MIN_VALUE : FIRST_FETCH);
            long count = 0;
            long largest = 0;
            try (ResultSet rows = query(statement, sql)) {
                for (; rows.next(); count++) {
                    long size = Math.max(1, handler.handle(rows));
                    if (size > largest && !rowByRow) {
                        largest = size;
                        rows.setFetchSize((int) Math.max(1, Math.min(MOST_FETCHED_ROWS, MOST_FETCHED_BYTES / size)));
                    }
                }
            }
            return new Outcome(count, List.of(), List.of(), statement.getWarnings());
        }
    }

    /**
     * Runs a query whose last columns are ours, reads it through, and keeps it open for the application.
     *
     * @param mostRows stops the driver from buffering without end; zero for no bound
     */
    public Outcome shared(Sql sql, int ourColumns, int mostRows, SharedRowHandler handler) throws SQLException {
        flush();
        PreparedStatement statement =
                connection.prepareStatement(sql.text(), ResultSet.TYPE_SCROLL_INSENSITIVE, ResultSet.CONCUR_READ_ONLY);
        kept.add(statement);
        statement.setFetchSize(0);
        statement.setMaxRows(mostRows);
        Rows rows = Rows.hiding(bind(statement, sql).executeQuery(), ourColumns);
        long count = 0;
        for (; rows.result().next(); count++) {
            handler.handle(rows.result(), rows.visibleColumns() + 1);
        }
        rows.result().beforeFirst();
        return new Outcome(count, List.of(rows), List.of(), statement.getWarnings());
    }

    @FunctionalInterface
    public interface SharedRowHandler {
        void handle(ResultSet row, int ourFirstColumn) throws SQLException;
    }

    /** Runs a statement as the application would have, and keeps what it gives. */
    public Outcome run(Sql sql, KeyRequest keys) throws SQLException {
        flush();
        PreparedStatement statement = keys.prepare(connection, sql.text());
        kept.add(statement);
        statement.setFetchSize(0);
        if (bind(statement, sql).execute()) {
            return new Outcome(
                    -1, List.of(Rows.hiding(statement.getResultSet(), 0)), List.of(), statement.getWarnings());
        }
        long count = statement.getUpdateCount();
        List<Rows> generated = keys.wanted() ? List.of(Rows.hiding(statement.getGeneratedKeys(), 0)) : List.of();
        Outcome outcome = new Outcome(count, List.of(), generated, statement.getWarnings());
        if (!keys.wanted()) {
            kept.remove(kept.size() - 1).close();
        }
        return outcome;
    }

    private PreparedStatement bind(PreparedStatement statement, Sql sql) throws SQLException {
        caller.running(statement);
        int index = 1;
        for (Object value : sql.values()) {
            if (value instanceof Sql.ApplicationValue given) {
                caller.bind(statement, index, given.index());
            } else if (value instanceof String text) {
                statement.setString(index, text);
            } else if (value instanceof Long number) {
                statement.setLong(index, number);
            } else if (value instanceof byte[] bytes) {
                statement.setBytes(index, bytes);
            } else {
                statement.setArray(index, connection.createArrayOf("text", (Object[]) value));
            }
            index++;
        }
        return statement;
    }

    @Override
    public void close() {
        for (Statement statement : kept) {
            try {
                statement.close();
            } catch (SQLException e) {
                LOG.log(System.Logger.Level.DEBUG, "A statement did not close: SQLState {0}", e.getSQLState());
            }
        }
        kept.clear();
    }
}
