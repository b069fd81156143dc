package io.afterimage.systemtests;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import javax.sql.DataSource;

/** Statements as an application runs them. */
public final class Sql {

    private Sql() {}

    /** In auto-commit mode. */
    public static int update(DataSource source, String sql) throws SQLException {
        try (Connection connection = source.getConnection()) {
            return update(connection, sql);
        }
    }

    public static int update(Connection connection, String sql) throws SQLException {
        try (PreparedStatement statement = connection.prepareStatement(sql)) {
            return statement.executeUpdate();
        }
    }

    /** In one explicit local transaction. Returns the sum of the counts. */
    public static int inLocalTransaction(DataSource source, String... statements) throws SQLException {
        try (Connection connection = source.getConnection()) {
            connection.setAutoCommit(false);
            int count = 0;
            for (String sql : statements) {
                count += update(connection, sql);
            }
            connection.commit();
            return count;
        }
    }

    /** The first column of each row. */
    public static List<Integer> numbers(DataSource source, String sql) throws SQLException {
        try (Connection connection = source.getConnection()) {
            return numbers(connection, sql);
        }
    }

    public static List<Integer> numbers(Connection connection, String sql) throws SQLException {
        try (PreparedStatement statement = connection.prepareStatement(sql);
                ResultSet rows = statement.executeQuery()) {
            List<Integer> numbers = new ArrayList<>();
            while (rows.next()) {
                numbers.add(rows.getInt(1));
            }
            return numbers;
        }
    }
}
