package io.afterimage.arquillian.app;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;

/** One row of {@code item}. */
public record Row(Db db, long id) {

    /** Through the adapter. */
    public void add(int amount) throws SQLException {
        try (Connection connection = db.source().getConnection()) {
            add(connection, amount);
        }
    }

    public void add(Connection connection, int amount) throws SQLException {
        try (PreparedStatement update =
                connection.prepareStatement("UPDATE item SET amount = amount + ? WHERE id = ?")) {
            update.setInt(1, amount);
            update.setLong(2, id);
            if (update.executeUpdate() != 1) {
                throw new AssertionError("No row " + id);
            }
        }
    }

    /** Through the adapter, with a clause such as {@code FOR UPDATE} at the end. */
    public int read(String clause) throws SQLException {
        try (Connection connection = db.source().getConnection();
                PreparedStatement query =
                        connection.prepareStatement("SELECT amount FROM item WHERE id = ? " + clause)) {
            query.setLong(1, id);
            ResultSet rows = query.executeQuery();
            rows.next();
            return rows.getInt(1);
        }
    }

    /** What the database has committed, read on the bare driver. */
    public int stored() {
        return Integer.parseInt(db.outside("SELECT amount FROM item WHERE id = " + id));
    }

    public void overwriteOutside(int amount) {
        db.outside("UPDATE item SET amount = " + amount + " WHERE id = " + id);
    }
}
