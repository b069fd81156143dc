package io.afterimage.recorder.internal.db;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Which generated keys the application asked for: by name, by index, or with neither, those the driver chooses. */
public record KeyRequest(boolean wanted, List<String> names, List<Integer> indexes) {
    public static final KeyRequest NONE = new KeyRequest(false, List.of(), List.of());

    /** From the second argument of a JDBC method that takes a flag, names or indexes. */
    public static KeyRequest of(@Nullable Object argument) {
        if (argument instanceof String[] names) {
            return new KeyRequest(names.length > 0, List.of(names), List.of());
        }
        if (argument instanceof int[] indexes) {
            return new KeyRequest(
                    indexes.length > 0,
                    List.of(),
                    Arrays.stream(indexes).boxed().toList());
        }
        return new KeyRequest(
                argument instanceof Integer flag && flag == Statement.RETURN_GENERATED_KEYS, List.of(), List.of());
    }

    PreparedStatement prepare(Connection connection, String sql) throws SQLException {
        if (!names.isEmpty()) {
            return connection.prepareStatement(sql, names.toArray(String[]::new));
        }
        if (!indexes.isEmpty()) {
            return connection.prepareStatement(
                    sql, indexes.stream().mapToInt(index -> index).toArray());
        }
        return wanted
                ? connection.prepareStatement(sql, Statement.RETURN_GENERATED_KEYS)
                : connection.prepareStatement(sql, ResultSet.TYPE_SCROLL_INSENSITIVE, ResultSet.CONCUR_READ_ONLY);
    }
}
