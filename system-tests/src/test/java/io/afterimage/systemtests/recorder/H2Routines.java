package io.afterimage.systemtests.recorder;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import org.h2.api.Trigger;

/** The trigger and the function of {@code refusals-h2.cases}. H2 takes them as Java. */
public final class H2Routines implements Trigger {

    @Override
    public void fire(Connection connection, Object[] oldRow, Object[] newRow) {
        newRow[newRow.length - 1] = LocalDateTime.now(ZoneOffset.UTC);
    }

    public static int take(Connection connection, int amount) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.executeUpdate("INSERT INTO audit VALUES (" + amount + ")");
        }
        return amount;
    }
}
