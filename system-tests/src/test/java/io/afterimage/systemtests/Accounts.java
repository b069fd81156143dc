package io.afterimage.systemtests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.afterimage.testsupport.ScratchDatabase;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.awaitility.core.ConditionFactory;

/** The table that most tests use: accounts that start with 1000 each. */
public final class Accounts {

    private Accounts() {}

    public static ScratchDatabase create(ScratchDatabase database, int count) throws SQLException {
        database.execute(
                "CREATE TABLE account (id INT PRIMARY KEY, balance INT NOT NULL, note VARCHAR(50))",
                IntStream.rangeClosed(1, count)
                        .mapToObj(id -> "(" + id + ", 1000)")
                        .collect(Collectors.joining(", ", "INSERT INTO account (id, balance) VALUES ", "")));
        return database;
    }

    public static String add(int account, int amount) {
        return "UPDATE account SET balance = balance + (" + amount + ") WHERE id = " + account;
    }

    public static String take100(int account) {
        return add(account, -100);
    }

    /** In the order of the ids, as a bare connection sees them. */
    public static List<Integer> balances(ScratchDatabase database) throws SQLException {
        return database.query("SELECT balance FROM account ORDER BY id").stream()
                .map(Integer::valueOf)
                .toList();
    }

    public static int undoRows(ScratchDatabase database) throws SQLException {
        return Integer.parseInt(
                database.query("SELECT COUNT(*) FROM afterimage_undo_log").get(0));
    }

    public static void awaitNoUndoRows(ScratchDatabase database) {
        eventually()
                .untilAsserted(
                        () -> assertThat(undoRows(database)).as("undo rows").isZero());
    }

    public static ConditionFactory eventually() {
        return await().atMost(Clients.PATIENCE)
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(20))
                .pollInSameThread();
    }
}
