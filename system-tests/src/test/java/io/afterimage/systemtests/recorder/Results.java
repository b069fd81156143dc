package io.afterimage.systemtests.recorder;

import java.sql.BatchUpdateException;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** What an application sees of a statement, as text that can be compared. */
final class Results {
    private Results() {}

    /** Every count and result set after {@code execute}. */
    static String all(Statement statement, boolean startsWithRows) throws SQLException {
        List<String> seen = new ArrayList<>();
        for (boolean rows = startsWithRows;
                rows || statement.getUpdateCount() != -1;
                rows = statement.getMoreResults()) {
            seen.add(rows ? rows(statement.getResultSet()) : "count " + statement.getUpdateCount());
        }
        return seen.toString();
    }

    /** Sorted, because their order is the planner's choice. */
    static String rows(ResultSet result) throws SQLException {
        try (result) {
            return columns(result.getMetaData())
                    + values(result).stream().sorted().toList();
        }
    }

    /** In order, because applications match them to their rows by position. */
    static String keys(Statement statement) throws SQLException {
        try (ResultSet keys = statement.getGeneratedKeys()) {
            List<String> values = values(keys);
            return values.isEmpty() ? "no keys" : columns(keys.getMetaData()) + values;
        }
    }

    static String failure(SQLException e) {
        return "SQLState " + e.getSQLState()
                + (e instanceof BatchUpdateException batch ? Arrays.toString(batch.getUpdateCounts()) : "");
    }

    static String columns(ResultSetMetaData columns) throws SQLException {
        List<String> seen = new ArrayList<>();
        for (int i = 1; columns != null && i <= columns.getColumnCount(); i++) {
            seen.add(columns.getColumnLabel(i) + ":" + columns.getColumnType(i));
        }
        return seen.toString();
    }

    private static List<String> values(ResultSet result) throws SQLException {
        List<String> rows = new ArrayList<>();
        while (result.next()) {
            List<String> row = new ArrayList<>();
            for (int i = 1; i <= result.getMetaData().getColumnCount(); i++) {
                // The text of a byte array that came in binary is its address.
                String value =
                        result.getObject(i) instanceof byte[] bytes ? Arrays.toString(bytes) : result.getString(i);
                row.add(value == null ? "NULL" : "'" + value + "'");
            }
            rows.add(row.toString());
        }
        return rows;
    }
}
