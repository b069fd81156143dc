package io.afterimage.systemtests.recorder;

import static org.awaitility.Awaitility.await;

import io.afterimage.testsupport.ScratchDatabase;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;

/** A write on a bare connection that commits while a step waits for its row locks, or else after that step. */
final class Race {
    private Race() {}

    static void run(ScratchDatabase db, String sql, Callable<?> step) throws Exception {
        try (Connection other = db.connect();
                Statement statement = other.createStatement()) {
            other.setAutoCommit(false);
            statement.execute(sql);
            AtomicBoolean over = new AtomicBoolean();
            Future<?> committed = Threads.start(() -> {
                await().pollInterval(Duration.ofMillis(20))
                        .atMost(Duration.ofMinutes(1))
                        .until(() -> over.get() || someoneWaits(db));
                other.commit();
                return null;
            });
            try {
                step.call();
            } finally {
                over.set(true);
                Threads.outcome(committed);
            }
        }
    }

    private static boolean someoneWaits(ScratchDatabase db) throws SQLException {
        String waiters = switch (db.database()) {
            case POSTGRESQL_15, POSTGRESQL_18 ->
                "pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
            case MARIADB, MYSQL ->
                "information_schema.processlist WHERE db = DATABASE() AND command <> 'Sleep' AND time > 0";
            case H2 -> "information_schema.sessions WHERE blocker_id IS NOT NULL";
        };
        return !db.query("SELECT 1 FROM " + waiters).isEmpty();
    }
}
