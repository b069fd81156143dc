package io.afterimage.recorder.internal.db;

import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import org.jspecify.annotations.Nullable;

/** The application's statement on whose behalf SQL is run. */
public interface Caller {

    /** For work that no application waits on. */
    Caller NOBODY = new Caller() {
        @Override
        public void bind(PreparedStatement target, int targetIndex, int index) {
            throw new IllegalStateException("There are no application values to bind");
        }

        @Override
        public void running(Statement statement) {}
    };

    /** Binds what the application bound at the index, if it bound anything. */
    void bind(PreparedStatement target, int targetIndex, int index) throws SQLException;

    /** What the application bound at the index. */
    default @Nullable Object value(int index) {
        return null;
    }

    /** Extends the application's query timeout and its right to cancel to this statement. */
    void running(Statement statement) throws SQLException;
}
