package io.afterimage.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.DatabaseServer;
import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The check of the balances, on which every published figure rests. */
class AccountsIT {
    private static final Duration TURN = Duration.ofSeconds(1);
    private static final long NO_COORDINATOR = -1;

    private static DatabaseServer server;
    private static Accounts accounts;

    @BeforeAll
    static void open() throws SQLException {
        server = DatabaseServer.start(Database.POSTGRESQL_15);
        accounts = new Accounts(server, Report.PLAIN, database -> 0, NO_COORDINATOR);
    }

    @AfterAll
    static void close() {
        server.close();
    }

    private static void move(int taken, int fromAccounts, int given) throws SQLException {
        accounts.debit
                .database()
                .execute("UPDATE account SET balance = balance - " + taken + " WHERE id <= " + fromAccounts);
        accounts.credit.database().execute("UPDATE account SET balance = balance + " + given + " WHERE id = 1");
    }

    @ParameterizedTest
    @CsvSource({
        "UNIFORM1,      1, 1,     1, true",
        "UNIFORM1,      1, 1,     0, false",
        "UNIFORM1,      0, 1,     1, false",
        "UNIFORM1,      0, 1,     0, false",
        "BULK_COMMIT,   1, 10000, 0, true",
        "BULK_COMMIT,   1, 9999,  0, false",
        "BULK_ROLLBACK, 0, 1,     0, true",
        "BULK_ROLLBACK, 1, 1,     0, false"
    })
    void balancesAreExactOnlyIfTheyMatchTheCommits(
            Scenario scenario, int taken, int fromAccounts, int given, boolean exact) throws Exception {
        Measurement measured = accounts.measure(scenario, TURN, () -> move(taken, fromAccounts, given));

        assertThat(measured.failed()).isZero();
        assertThat(measured.exact()).isEqualTo(exact);
    }

    @Test
    void aFailureThatLeftAWriteIsCountedAndWrong() throws Exception {
        AtomicInteger runs = new AtomicInteger();

        Measurement measured = accounts.measure(Scenario.BULK_COMMIT, TURN, () -> {
            move(1, Bank.ACCOUNTS, 0);
            if (runs.incrementAndGet() == 1) {
                throw new SQLException("after the write");
            }
        });

        assertThat(measured.failed()).isOne();
        assertThat(measured.exact()).isFalse();
    }
}
