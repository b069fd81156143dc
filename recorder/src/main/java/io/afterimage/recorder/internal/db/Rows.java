package io.afterimage.recorder.internal.db;

import java.sql.ResultSet;
import java.sql.SQLException;

/** A result of the driver's, of which the application sees only the first columns. */
public record Rows(ResultSet result, int visibleColumns) {

    public static Rows hiding(ResultSet result, int lastColumns) throws SQLException {
        return new Rows(result, result.getMetaData().getColumnCount() - lastColumns);
    }
}
