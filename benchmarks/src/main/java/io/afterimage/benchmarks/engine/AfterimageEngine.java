package io.afterimage.benchmarks.engine;

import io.afterimage.GlobalTransaction;
import io.afterimage.client.Afterimage;
import io.afterimage.testsupport.ScratchDatabase;
import java.sql.SQLException;
import java.util.Map;
import javax.sql.DataSource;

public final class AfterimageEngine implements Engine {
    private final Afterimage afterimage;

    public AfterimageEngine(String coordinator) {
        afterimage = Afterimage.connect(Map.of("afterimage.coordinator.addresses", coordinator));
    }

    @Override
    public DataSource connect(ScratchDatabase database, DataSource pool, HoldingTime held) {
        return afterimage.dataSource(database.name(), pool);
    }

    @Override
    public void begin() {
        afterimage.transactions().begin();
    }

    @Override
    public void commit() {
        current().commit();
    }

    @Override
    public void rollback() {
        current().rollback();
    }

    private GlobalTransaction current() {
        return afterimage.transactions().current().orElseThrow();
    }

    @Override
    public long backlog(ScratchDatabase database) throws SQLException {
        return Long.parseLong(
                database.query("SELECT COUNT(*) FROM afterimage_undo_log").get(0));
    }

    @Override
    public void close() {
        afterimage.close();
    }
}
