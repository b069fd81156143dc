package io.afterimage.systemtests.recorder;

import static io.afterimage.systemtests.recorder.SqlCase.rest;
import static io.afterimage.systemtests.recorder.SqlCase.verb;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Runs steps on one connection and says what the application saw. */
final class Steps {
    private final Connection connection;
    private final Map<String, Savepoint> savepoints = new HashMap<>();
    private int maxRows;
    private int fetchSize;
    private String keyColumns = "";

    Steps(Connection connection) {
        this.connection = connection;
    }

    String run(String step) throws SQLException {
        String rest = rest(step);
        switch (verb(step)) {
            case "begin" -> connection.setAutoCommit(false);
            case "autocommit" -> connection.setAutoCommit(true);
            case "commit" -> connection.commit();
            case "rollback" -> connection.rollback();
            case "savepoint" ->
                savepoints.put(rest, rest.isEmpty() ? connection.setSavepoint() : connection.setSavepoint(rest));
            case "rollback-to" -> connection.rollback(savepoint(rest));
            case "release" -> connection.releaseSavepoint(savepoint(rest));
            case "isolation" -> connection.setTransactionIsolation(isolation(rest));
            case "max-rows" -> maxRows = Integer.parseInt(rest);
            case "fetch-size" -> fetchSize = Integer.parseInt(rest);
            case "key-columns" -> keyColumns = rest;
            case "commit-via-statement" -> {
                try (Statement statement = connection.createStatement()) {
                    statement.getConnection().commit();
                }
            }
            case "edit" -> edit(rest.split(" <- ", -1));
            case "plain", "plain-update", "plain-keys", "plain-batch" -> {
                return plain(verb(step), rest);
            }
            default -> {
                return prepared(verb(step), rest.split(" <- ", -1));
            }
        }
        return "";
    }

    /** A random case may have failed to set it. */
    private Savepoint savepoint(String name) throws SQLException {
        if (!savepoints.containsKey(name)) {
            throw new SQLException("No savepoint was set", "3B001");
        }
        return savepoints.get(name);
    }

    private static int isolation(String name) {
        return switch (name) {
            case "read-committed" -> Connection.TRANSACTION_READ_COMMITTED;
            case "repeatable-read" -> Connection.TRANSACTION_REPEATABLE_READ;
            case "serializable" -> Connection.TRANSACTION_SERIALIZABLE;
            default -> throw new IllegalArgumentException("Unknown isolation level: " + name);
        };
    }

    private void edit(String[] parts) throws SQLException {
        try (Statement statement = connection.createStatement(ResultSet.TYPE_FORWARD_ONLY, ResultSet.CONCUR_UPDATABLE);
                ResultSet rows = statement.executeQuery(parts[0])) {
            rows.next();
            switch (parts[1]) {
                case "delete" -> rows.deleteRow();
                case "insert" -> {
                    rows.moveToInsertRow();
                    rows.updateInt(1, 99);
                    rows.insertRow();
                }
                default -> {
                    rows.updateInt(2, Integer.parseInt(parts[1]));
                    rows.updateRow();
                }
            }
        }
    }

    private String plain(String verb, String sql) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            limit(statement);
            return switch (verb) {
                case "plain-update" -> "count " + statement.executeLargeUpdate(sql);
                case "plain-keys" -> {
                    int count = keyColumns.isEmpty()
                            ? statement.executeUpdate(sql, Statement.RETURN_GENERATED_KEYS)
                            : statement.executeUpdate(sql, keyColumns.split(" "));
                    yield "count " + count + " " + Results.keys(statement);
                }
                case "plain-batch" -> {
                    for (String entry : sql.split(" ;; ", -1)) {
                        statement.addBatch(entry);
                    }
                    yield Arrays.toString(statement.executeBatch());
                }
                default -> Results.all(statement, statement.execute(sql));
            };
        }
    }

    private String prepared(String verb, String[] parts) throws SQLException {
        try (PreparedStatement statement = prepare(verb, parts[0])) {
            limit(statement);
            List<String> seen = new ArrayList<>();
            for (int i = 1; i < Math.max(2, parts.length); i++) {
                Parameters.bind(statement, i < parts.length ? parts[i] : "");
                switch (verb) {
                    case "update" -> seen.add("count " + statement.executeUpdate());
                    case "large" -> seen.add("count " + statement.executeLargeUpdate());
                    case "query" -> seen.add(Results.rows(statement.executeQuery()));
                    case "execute", "call" -> seen.add(Results.all(statement, statement.execute()));
                    case "keys" -> seen.add("count " + statement.executeUpdate() + " " + Results.keys(statement));
                    case "batch", "batch-keys", "large-batch" -> statement.addBatch();
                    default -> throw new IllegalArgumentException("Unknown step: " + verb);
                }
            }
            switch (verb) {
                case "batch" -> seen.add(Arrays.toString(statement.executeBatch()));
                case "large-batch" -> seen.add(Arrays.toString(statement.executeLargeBatch()));
                case "batch-keys" -> seen.add(Arrays.toString(statement.executeBatch()) + Results.keys(statement));
                default -> {}
            }
            return seen.toString();
        }
    }

    private PreparedStatement prepare(String verb, String sql) throws SQLException {
        if (!verb.endsWith("keys")) {
            return verb.equals("call") ? connection.prepareCall(sql) : connection.prepareStatement(sql);
        }
        if (keyColumns.isEmpty()) {
            return connection.prepareStatement(sql, Statement.RETURN_GENERATED_KEYS);
        }
        return keyColumns.matches("\\d+")
                ? connection.prepareStatement(sql, new int[] {Integer.parseInt(keyColumns)})
                : connection.prepareStatement(sql, keyColumns.split(" "));
    }

    private void limit(Statement statement) throws SQLException {
        if (maxRows != 0) {
            statement.setMaxRows(maxRows);
        }
        if (fetchSize != 0) {
            statement.setFetchSize(fetchSize);
        }
    }
}
