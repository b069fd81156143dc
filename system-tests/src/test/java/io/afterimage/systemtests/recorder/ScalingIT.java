package io.afterimage.systemtests.recorder;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.management.ThreadMXBean;
import io.afterimage.GlobalTransaction;
import io.afterimage.client.Afterimage;
import io.afterimage.recorder.internal.Recorder;
import io.afterimage.recorder.internal.spi.BranchKey;
import io.afterimage.recorder.internal.spi.Resource;
import io.afterimage.recorder.internal.spi.ResourceSettings;
import io.afterimage.recorder.internal.spi.UndoOutcome;
import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.ScratchDatabase;
import java.lang.management.ManagementFactory;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Counts calls to the database and allocated bytes, which unlike time do not depend on the machine's load. */
class ScalingIT {
    private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();

    private record Cost(long calls, long bytes) {}

    @ParameterizedTest
    @EnumSource(names = {"POSTGRESQL_18", "MARIADB", "H2"})
    void tenTimesTheRowsCostTenTimesAsMuch(Database database) throws SQLException {
        Cost small = writeAndUndo(database, 10_000);
        Cost large = writeAndUndo(database, 100_000);

        assertThat(large.calls()).as("calls, after %s", small).isLessThan(13 * small.calls());
        if (database != Database.H2) {
            // A call to a server is a round trip, so there must not be one for each row.
            assertThat(large.calls()).as("calls for 100,000 rows").isLessThan(5_000);
        }
        assertThat(large.bytes()).as("bytes, after %s", small).isLessThan(13 * small.bytes());
    }

    /** H2 is left out because its own allocations are in this JVM. */
    @ParameterizedTest
    @EnumSource(names = {"POSTGRESQL_15", "POSTGRESQL_18", "MARIADB"})
    void aStatementPastTheLimitIsRefusedBeforeItsRowsFillTheHeap(Database database) throws SQLException {
        long tableBytes = 40_000 * 2_000L;
        try (ScratchDatabase db = database.scratch();
                Afterimage afterimage = Clients.connect(Map.of("afterimage.limit.branch-rows", "500"))) {
            db.execute(
                    "CREATE TABLE page (id INT PRIMARY KEY, body TEXT)",
                    Spelling.of("INSERT INTO page SELECT seq, REPEAT('x', 2000) FROM <SEQ 1 40000> s", db));
            DataSource source = afterimage.dataSource(db.name(), db.dataSource());
            GlobalTransaction transaction = afterimage.transactions().begin();
            try (Connection connection = source.getConnection();
                    Statement statement = connection.createStatement()) {
                statement.executeUpdate("DELETE FROM page WHERE id = 1");
                long before = THREADS.getCurrentThreadAllocatedBytes();

                assertThatThrownBy(() -> statement.executeUpdate("DELETE FROM page"))
                        .hasFieldOrPropertyWithValue("SQLState", Play.REFUSED)
                        .hasMessageContaining("afterimage.limit.branch-rows");
                assertThat(THREADS.getCurrentThreadAllocatedBytes() - before).isLessThan(tableBytes / 2);
            } finally {
                transaction.rollback();
            }
            assertThat(db.query("SELECT COUNT(*) FROM page")).containsExactly("40000");
        }
    }

    /** Both images of 832 columns no longer fit into one of PostgreSQL's select lists. */
    @ParameterizedTest
    @CsvSource({"831, 1", "831, 2", "832, 1", "832, 2"})
    void anUpdateOfVeryManyColumnsIsUndone(int columns, int rows) throws SQLException {
        List<String> names = IntStream.range(0, columns).mapToObj(i -> "c" + i).toList();
        try (ScratchDatabase db = Database.POSTGRESQL_15.scratch()) {
            db.execute(
                    "CREATE TABLE wide (id INT PRIMARY KEY, " + String.join(" INT, ", names) + " INT)",
                    "INSERT INTO wide (id) SELECT generate_series(1, " + rows + ")");
            var before = db.dump();
            LoneScope scope = new LoneScope();
            Resource resource = Recorder.open(ResourceSettings.defaults("wide"), db::connect, () -> scope);
            BranchKey branch = scope.write(resource, db, "UPDATE wide SET " + String.join(" = 1, ", names) + " = 1");

            assertThat(resource.undo(branch)).isInstanceOf(UndoOutcome.Restored.class);
            assertThat(db.dump()).isEqualTo(before);
        }
    }

    /** Or each retry would leave a dead version of every row. The sequence counts writes, as it is never rolled back. */
    @Test
    void theRetryOfABlockedUndoWritesNoRow() throws SQLException {
        try (ScratchDatabase db = Database.POSTGRESQL_15.scratch()) {
            db.execute(
                    "CREATE TABLE item (id INT PRIMARY KEY, qty INT)",
                    "INSERT INTO item SELECT generate_series(1, 50), 0");
            LoneScope scope = new LoneScope();
            Resource resource = Recorder.open(ResourceSettings.defaults("shop"), db::connect, () -> scope);
            BranchKey branch = scope.write(resource, db, "UPDATE item SET qty = 1");
            db.execute(
                    "UPDATE item SET qty = 99 WHERE id = 50",
                    "CREATE SEQUENCE writes",
                    "ALTER TABLE item ADD CHECK (nextval('writes') > 0)");
            assertThat(resource.undo(branch)).isInstanceOf(UndoOutcome.Blocked.class);
            List<String> writes = db.query("SELECT last_value FROM writes");

            assertThat(resource.undo(branch)).isInstanceOf(UndoOutcome.Blocked.class);

            assertThat(db.query("SELECT last_value FROM writes")).isEqualTo(writes);
        }
    }

    /** A quarter of the rows each are updated, deleted, deleted from a table without a key, and inserted. */
    private static Cost writeAndUndo(Database database, int rows) throws SQLException {
        int quarter = rows / 4;
        try (ScratchDatabase db = database.scratch();
                Afterimage afterimage = Clients.connect()) {
            db.execute(
                    "CREATE TABLE item (id INT PRIMARY KEY, qty INT)",
                    "CREATE TABLE tag (item_id INT, qty INT)",
                    Spelling.of("INSERT INTO item SELECT seq, seq FROM <SEQ 1 " + 2 * quarter + "> s", db),
                    "INSERT INTO tag SELECT id, qty FROM item WHERE id <= " + quarter);
            var before = db.dump();
            AtomicLong calls = new AtomicLong();
            DataSource source = afterimage.dataSource(db.name(), counting(DataSource.class, db.dataSource(), calls));
            Map<Long, Long> allocated = allocatedByThread();

            GlobalTransaction transaction = afterimage.transactions().begin();
            try (Connection connection = source.getConnection();
                    Statement statement = connection.createStatement()) {
                for (String sql : new String[] {
                    "UPDATE item SET qty = 0 WHERE id <= " + quarter,
                    "DELETE FROM item WHERE id > " + quarter,
                    "INSERT INTO item SELECT -item_id, qty FROM tag",
                    "DELETE FROM tag"
                }) {
                    assertThat(statement.executeUpdate(sql)).isEqualTo(quarter);
                }
            } finally {
                transaction.rollback();
            }

            long bytes = allocatedByThread().entrySet().stream()
                    .mapToLong(thread -> Math.max(0, thread.getValue() - allocated.getOrDefault(thread.getKey(), 0L)))
                    .sum();
            assertThat(db.dump().equals(before)).as("restored").isTrue();
            return new Cost(calls.get(), bytes);
        }
    }

    private static Map<Long, Long> allocatedByThread() {
        Map<Long, Long> bytes = new HashMap<>();
        for (long thread : THREADS.getAllThreadIds()) {
            bytes.put(thread, THREADS.getThreadAllocatedBytes(thread));
        }
        return bytes;
    }

    /** Counts the executions of all statements that come from the target. A batch is one. */
    private static <T> T counting(Class<T> type, Object target, AtomicLong calls) {
        return type.cast(Proxy.newProxyInstance(
                ScalingIT.class.getClassLoader(), new Class<?>[] {type}, (proxy, method, arguments) -> {
                    if (method.getName().startsWith("execute")) {
                        calls.incrementAndGet();
                    }
                    try {
                        Object result = method.invoke(target, arguments);
                        Class<?> returned = method.getReturnType();
                        boolean leadsOn = returned == Connection.class || Statement.class.isAssignableFrom(returned);
                        return leadsOn ? counting(returned, result, calls) : result;
                    } catch (InvocationTargetException e) {
                        throw e.getCause();
                    }
                }));
    }
}
