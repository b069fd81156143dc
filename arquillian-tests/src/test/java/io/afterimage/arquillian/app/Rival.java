package io.afterimage.arquillian.app;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.afterimage.GlobalTransaction;
import io.afterimage.GlobalTransactionManager;
import jakarta.enterprise.inject.spi.CDI;
import java.sql.Connection;
import java.util.concurrent.FutureTask;
import javax.sql.DataSource;

/** Another thread's global transaction. It has taken 10 from a row and committed that locally. */
public final class Rival implements AutoCloseable {
    private final GlobalTransaction transaction;
    private boolean committed;

    public Rival(Row row) throws Exception {
        GlobalTransactionManager manager =
                CDI.current().select(GlobalTransactionManager.class).get();
        DataSource source = row.db().source();
        FutureTask<GlobalTransaction> task = new FutureTask<>(() -> {
            GlobalTransaction begun = manager.begin();
            try (Connection connection = source.getConnection()) {
                row.add(connection, -10);
            }
            return begun;
        });
        new Thread(task).start();
        transaction = task.get(90, SECONDS);
    }

    public String xid() {
        return transaction.xid();
    }

    /** Ends it while the test's thread waits for its lock. A test that comes later sees the same outcome. */
    public void endSoon(boolean commit) {
        endAfter(400, commit);
    }

    public void endAfter(long millis, boolean commit) {
        committed = commit;
        new Thread(() -> {
                    try {
                        Thread.sleep(millis);
                        close();
                    } catch (InterruptedException e) {
                        Thread.currentThread().interrupt();
                    }
                })
                .start();
    }

    @Override
    public void close() {
        if (committed) {
            transaction.commit();
        } else {
            transaction.rollback();
        }
    }
}
