package io.afterimage.systemtests.recorder;

import static java.sql.ResultSet.CONCUR_READ_ONLY;
import static java.sql.ResultSet.TYPE_SCROLL_INSENSITIVE;

import java.io.StringReader;
import java.sql.Array;
import java.sql.Blob;
import java.sql.Clob;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.sql.Statement;
import java.sql.Timestamp;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;

/** Cases that are about JDBC's objects more than about SQL. Closing the connection closes what they open. */
final class JdbcCalls {
    private static final String ALL = "postgresql mariadb h2";
    private static final String UPDATE = "UPDATE item SET qty = qty + 1 WHERE id < 3";
    private static final String UPDATE_ONE = "UPDATE item SET qty = ? WHERE id = ?";
    private static final String INSERT = "INSERT INTO item (qty) VALUES (?)";
    private static final String SELECT = "SELECT id, qty FROM item ORDER BY id";
    private static final List<String> FIXTURE = List.of(
            "given CREATE TABLE item (id <ID> PRIMARY KEY, qty INT, note <TEXT>, body <BYTES>, at <TIME>)",
            "given INSERT INTO item (qty, note) VALUES (10, 'a'), (20, 'b'), (30, 'c')");

    private interface Way {
        Statement from(Connection connection) throws SQLException;
    }

    private interface Call {
        Object make() throws SQLException;
    }

    private final List<SqlCase> cases = new ArrayList<>();

    private JdbcCalls() {}

    static List<SqlCase> cases() {
        JdbcCalls calls = new JdbcCalls();
        calls.waysBack();
        calls.statementState();
        calls.parameters();
        calls.misuse();
        return calls.cases;
    }

    /** Whatever leads to a statement or a connection must lead to one that records. */
    private void waysBack() {
        way("statement", ALL, Connection::createStatement);
        way("scrolling-statement", ALL, c -> c.createStatement(TYPE_SCROLL_INSENSITIVE, CONCUR_READ_ONLY));
        way("prepared-statement", ALL, c -> c.prepareStatement(SELECT));
        way("callable-statement", "postgresql h2", c -> c.prepareCall(SELECT));
        way("result-set", ALL, c -> c.createStatement().executeQuery(SELECT).getStatement());
        way(
                "prepared-result-set",
                ALL,
                c -> c.prepareStatement(SELECT).executeQuery().getStatement());
        way("current-result-set", ALL, c -> {
            Statement statement = c.createStatement();
            statement.execute(SELECT);
            return statement.getResultSet().getStatement();
        });
        way(
                "returned-rows",
                "postgresql",
                c -> c.createStatement().executeQuery(UPDATE + " RETURNING id").getStatement());
        way("generated-keys", ALL, c -> {
            PreparedStatement insert = c.prepareStatement(INSERT, Statement.RETURN_GENERATED_KEYS);
            insert.setInt(1, 5);
            insert.executeUpdate();
            return insert.getGeneratedKeys().getStatement();
        });
        way("metadata", ALL, c -> c.getMetaData().getConnection().createStatement());
        way("metadata-result-set", ALL, c -> c.getMetaData().getTypeInfo().getStatement());
        way("unwrapped-connection", ALL, c -> c.unwrap(Connection.class).createStatement());
        way("unwrapped-statement", ALL, c -> c.prepareStatement(SELECT).unwrap(Statement.class));
        way(
                "unwrapped-result-set",
                ALL,
                c -> firstRow(c, SELECT).unwrap(ResultSet.class).getStatement());
        way(
                "new-array",
                "postgresql h2",
                c -> c.createArrayOf("integer", new Object[] {1}).getResultSet().getStatement());
        way(
                "array",
                "postgresql h2",
                c -> firstRow(c, "SELECT ARRAY[1]").getArray(1).getResultSet().getStatement());
        way(
                "array-as-object",
                "postgresql h2",
                c -> ((Array) firstRow(c, "SELECT ARRAY[1]").getObject(1))
                        .getResultSet()
                        .getStatement());
    }

    private void way(String name, String databases, Way way) {
        add("way-back-through-" + name, databases, (connection, seen) -> {
            Statement found = way.from(connection);
            // A way that ends in null leads nowhere, which is as safe.
            Connection reached = found == null ? connection : found.getConnection();
            seen.add(reached.createStatement().executeUpdate(UPDATE));
        });
    }

    private void statementState() {
        add("objects-know-their-makers", ALL, (connection, seen) -> {
            PreparedStatement select = connection.prepareStatement(SELECT);
            seen.add(select.getConnection().equals(connection));
            seen.add(select.executeQuery().getStatement().equals(select));
            seen.add(connection.getMetaData().getConnection().equals(connection));
        });
        add("counts-after-a-write", ALL, (connection, seen) -> {
            Statement statement = connection.createStatement();
            seen.add(statement.execute(UPDATE));
            seen.add(statement.getUpdateCount());
            seen.add(statement.getLargeUpdateCount());
            seen.add(statement.getResultSet() == null);
            seen.add(statement.getMoreResults());
            seen.add(statement.getUpdateCount());
            seen.add(statement.executeUpdate(UPDATE));
            seen.add(statement.getUpdateCount());
            seen.add(connection.getAutoCommit());
        });
        add("one-statement-reads-and-writes-in-turn", ALL, (connection, seen) -> {
            Statement statement = connection.createStatement();
            ResultSet first = statement.executeQuery(SELECT);
            seen.add(statement.executeUpdate(UPDATE));
            seen.add(Results.all(statement, statement.execute(SELECT)));
            seen.add(Results.all(statement, statement.execute(UPDATE)));
            seen.add(first.equals(statement.getResultSet()));
        });
        add("writes-while-a-cursor-is-open", ALL, (connection, seen) -> {
            connection.setAutoCommit(false);
            Statement select = connection.createStatement();
            select.setFetchSize(1);
            PreparedStatement update = connection.prepareStatement(UPDATE_ONE);
            for (ResultSet rows = select.executeQuery(SELECT); rows.next(); ) {
                update.setInt(1, rows.getInt(2) * 2);
                update.setInt(2, rows.getInt(1));
                seen.add(update.executeUpdate());
            }
            connection.commit();
        });
        add("options-outlast-a-write", ALL, (connection, seen) -> {
            Statement statement = connection.createStatement();
            statement.setQueryTimeout(50);
            statement.setMaxRows(1);
            statement.setMaxFieldSize(1);
            seen.add(statement.executeUpdate("UPDATE item SET note = CONCAT(note, 'long')"));
            seen.add(statement.executeUpdate("DELETE FROM item"));
            seen.add(List.of(statement.getQueryTimeout(), statement.getMaxRows(), statement.getMaxFieldSize()));
            seen.add(connection.getTransactionIsolation());
        });
        add("metadata-of-a-prepared-write", ALL, (connection, seen) -> {
            PreparedStatement update = connection.prepareStatement(UPDATE_ONE);
            seen.add(update.getParameterMetaData().getParameterCount());
            Parameters.bind(update, "1, 1");
            seen.add(update.executeUpdate());
            seen.add(Results.columns(update.getMetaData()));
        });
        add("returned-rows-scroll", "postgresql", (connection, seen) -> {
            ResultSet rows = connection
                    .createStatement(TYPE_SCROLL_INSENSITIVE, CONCUR_READ_ONLY)
                    .executeQuery("UPDATE item SET qty = 7 RETURNING qty AS \"Left\"");
            seen.add(List.of(rows.last(), rows.getRow(), rows.getInt("left"), rows.previous()));
            seen.add(outcome(() -> rows.getString(2)));
        });
        add("keys-belong-to-the-last-run", ALL, (connection, seen) -> {
            Statement statement = connection.createStatement();
            for (String sql : List.of("INSERT INTO item (qty) VALUES (1), (2)", "INSERT INTO item (qty) VALUES (3)")) {
                seen.add(statement.execute(sql, Statement.RETURN_GENERATED_KEYS));
                seen.add(statement.getUpdateCount());
                seen.add(Results.keys(statement));
            }
        });
        add("close-on-completion", ALL, (connection, seen) -> {
            Statement statement = connection.createStatement();
            statement.closeOnCompletion();
            seen.add(statement.executeUpdate(UPDATE));
            seen.add(statement.isClosed());
        });
        add("warnings-of-a-write", "mariadb", (connection, seen) -> {
            Statement statement = connection.createStatement();
            seen.add(statement.executeUpdate("INSERT IGNORE INTO item (id) VALUES (1), (9)"));
            SQLWarning warning = statement.getWarnings();
            seen.add(warning == null ? 0 : warning.getErrorCode());
        });
        add("closing-drops-uncommitted-work", ALL, (connection, seen) -> {
            seen.add(connection.createStatement().executeUpdate(UPDATE));
            connection.setAutoCommit(false);
            seen.add(connection.createStatement().executeUpdate("DELETE FROM item"));
        });
    }

    private void parameters() {
        add("batch-is-cleared-and-reused", ALL, (connection, seen) -> {
            PreparedStatement update = connection.prepareStatement(UPDATE_ONE);
            seen.add(Arrays.toString(update.executeBatch()));
            for (String row : List.of("1, 1", "2, 2", "3, 3")) {
                Parameters.bind(update, row);
                update.addBatch();
                if (row.equals("1, 1")) {
                    update.clearBatch();
                } else {
                    seen.add(Arrays.toString(update.executeBatch()));
                }
            }
            seen.add(Arrays.toString(update.executeBatch()));
        });
        // The other drivers keep the object, not its value, and write the last value three times.
        add("batch-reuses-one-timestamp", "postgresql h2", (connection, seen) -> {
            PreparedStatement insert = connection.prepareStatement("INSERT INTO item (at) VALUES (?)");
            Timestamp reused = Timestamp.valueOf("2024-01-01 00:00:00");
            for (int i = 1; i <= 3; i++) {
                reused.setNanos(i * 1000);
                insert.setTimestamp(1, reused);
                insert.addBatch();
            }
            seen.add(Arrays.toString(insert.executeBatch()));
        });
        add("batch-reuses-one-buffer", "postgresql h2", (connection, seen) -> {
            PreparedStatement insert = connection.prepareStatement("INSERT INTO item (body) VALUES (?)");
            byte[] reused = new byte[1];
            for (byte i = 1; i <= 3; i++) {
                reused[0] = i;
                insert.setBytes(1, reused);
                insert.addBatch();
            }
            seen.add(Arrays.toString(insert.executeBatch()));
        });
        add("large-objects-as-parameters", "mariadb h2", (connection, seen) -> {
            Blob blob = connection.createBlob();
            blob.setBytes(1, new byte[] {0, -1});
            Clob clob = connection.createClob();
            clob.setString(1, "text");
            PreparedStatement update = connection.prepareStatement("UPDATE item SET body = ?, note = ? WHERE id < 3");
            update.setBlob(1, blob);
            update.setClob(2, clob);
            seen.add(update.executeUpdate());
        });
        add("reader-with-a-length", ALL, (connection, seen) -> {
            PreparedStatement update = connection.prepareStatement("UPDATE item SET note = ? WHERE id < 3");
            update.setCharacterStream(1, new StringReader("kept, not this"), 4);
            seen.add(update.executeUpdate());
        });
    }

    private void misuse() {
        add("parameter-left-out", ALL, (connection, seen) -> {
            PreparedStatement update = connection.prepareStatement(UPDATE_ONE);
            update.setInt(2, 1);
            seen.add(outcome(update::executeUpdate));
            update.setInt(1, 5);
            seen.add(update.executeUpdate());
            update.clearParameters();
            seen.add(outcome(update::executeUpdate));
        });
        add("query-call-on-a-write", ALL, (connection, seen) -> {
            seen.add(outcome(() -> Results.rows(connection.createStatement().executeQuery(UPDATE))));
        });
        add("update-call-on-a-query", ALL, (connection, seen) -> {
            seen.add(outcome(() -> connection.createStatement().executeUpdate(SELECT)));
        });
        add("closed-statement", ALL, (connection, seen) -> {
            PreparedStatement update = connection.prepareStatement(UPDATE);
            seen.add(update.executeUpdate());
            update.close();
            seen.add(outcome(update::executeUpdate));
        });
        add("text-on-a-prepared-statement", ALL, (connection, seen) -> {
            seen.add(outcome(() -> connection.prepareStatement(SELECT).executeUpdate(UPDATE)));
        });
        add("read-only-connection", ALL, (connection, seen) -> {
            connection.setReadOnly(true);
            connection.setAutoCommit(false);
            seen.add(Results.rows(connection.createStatement().executeQuery(SELECT)));
            seen.add(outcome(() -> connection.createStatement().executeUpdate(UPDATE)));
            connection.rollback();
        });
    }

    private void add(String name, String databases, Script script) {
        cases.add(new SqlCase("jdbc-" + name, Set.of(databases.split(" ")), Set.of(), FIXTURE, script));
    }

    private static ResultSet firstRow(Connection connection, String query) throws SQLException {
        ResultSet rows = connection.createStatement().executeQuery(query);
        rows.next();
        return rows;
    }

    private static Object outcome(Call call) {
        try {
            return call.make();
        } catch (SQLException e) {
            return Results.failure(e);
        }
    }
}
