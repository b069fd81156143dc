package io.afterimage.systemtests.recorder;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;

/** JDBC calls written in Java. What they add to {@code seen} must be the same as with the bare driver. */
interface Script {
    Script NONE = (connection, seen) -> {};

    void run(Connection connection, List<Object> seen) throws SQLException;
}
