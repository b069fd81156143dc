package io.afterimage.benchmarks.engine;

import io.afterimage.testsupport.ScratchDatabase;
import java.sql.SQLException;
import javax.sql.DataSource;

/** A way of running a transaction over several databases. Each thread has its own transaction. */
public interface Engine extends AutoCloseable {

    /** What the application uses in place of the database's own pool. */
    DataSource connect(ScratchDatabase database, DataSource pool, HoldingTime held) throws Exception;

    void begin() throws Exception;

    void commit() throws Exception;

    /** Returns only when the writes are undone. */
    void rollback() throws Exception;

    /** How many rows background clean-up has yet to delete. */
    default long backlog(ScratchDatabase database) throws SQLException {
        return 0;
    }

    @Override
    default void close() {}
}
