package io.afterimage.benchmarks.engine;

import io.afterimage.testsupport.ScratchDatabase;
import javax.sql.DataSource;

/** No coordination: each statement commits by itself. */
public final class PlainEngine implements Engine {

    @Override
    public DataSource connect(ScratchDatabase database, DataSource pool, HoldingTime held) {
        return pool;
    }

    @Override
    public void begin() {}

    @Override
    public void commit() {}

    @Override
    public void rollback() {
        throw new UnsupportedOperationException("What has committed by itself cannot be rolled back");
    }
}
