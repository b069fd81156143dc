package io.afterimage.systemtests.speed;

import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariDataSource;
import io.afterimage.GlobalTransaction;
import io.afterimage.client.Afterimage;
import io.afterimage.systemtests.Accounts;
import io.afterimage.systemtests.Clients;
import io.afterimage.testsupport.CoordinatorProcess;
import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.ScratchDatabase;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import javax.sql.DataSource;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Counts what a transfer between two databases costs, so that a slower path fails without anything being timed. */
class RoundTripsIT {
    private static final int TRANSFERS = 40;

    enum Way {
        OUTSIDE,
        COMMIT,
        COMMIT_EXPLICITLY,
        ROLL_BACK
    }

    private record Cost(int trips, int calls) {}

    @ParameterizedTest
    @CsvSource({
        "POSTGRESQL_18, OUTSIDE, 2, 0",
        "POSTGRESQL_18, COMMIT, 4, 3",
        "POSTGRESQL_18, COMMIT_EXPLICITLY, 6, 3",
        "POSTGRESQL_18, ROLL_BACK, 12, 3",
        "MARIADB, OUTSIDE, 2, 0",
        "MARIADB, COMMIT, 14, 3",
        "MARIADB, ROLL_BACK, 42, 3"
    })
    void aTransferCostsNoMoreThan(Database database, Way way, int trips, int calls) throws Exception {
        try (ScratchDatabase from = Accounts.create(database.scratch(), 1);
                ScratchDatabase to = Accounts.create(database.scratch(), 1);
                TripCounter server = new TripCounter(database.shared().port());
                CallCounter coordinator =
                        new CallCounter(CoordinatorProcess.shared().port());
                Afterimage afterimage = Clients.connectTo(coordinator.address())) {
            DataSource debit = afterimage.dataSource(from.name(), through(server, from));
            DataSource credit = afterimage.dataSource(to.name(), through(server, to));
            List<Cost> costs = new ArrayList<>();
            for (int i = 0; i < TRANSFERS; i++) {
                GlobalTransaction transaction =
                        way == Way.OUTSIDE ? null : afterimage.transactions().begin();
                add(debit, -1, way);
                add(credit, 1, way);
                if (way == Way.ROLL_BACK) {
                    transaction.rollback();
                } else if (transaction != null) {
                    transaction.commit();
                }
                costs.add(new Cost(server.take(), coordinator.take()));
            }

            // Some transfers also pay for warming up, for a look at the catalog or for batched clean-up.
            assertThat(costs.stream().mapToInt(Cost::trips).min().orElseThrow())
                    .as("round trips in %s", costs)
                    .isBetween(2, trips);
            assertThat(costs.stream().mapToInt(Cost::calls).min().orElseThrow())
                    .as("calls in %s", costs)
                    .isEqualTo(calls);
            assertThat(Accounts.balances(to)).containsExactly(way == Way.ROLL_BACK ? 1000 : 1000 + TRANSFERS);
        }
    }

    private static DataSource through(TripCounter relay, ScratchDatabase database) {
        HikariDataSource pool = database.dataSource(Map.of());
        pool.setJdbcUrl(
                database.url().replace(":" + database.database().shared().port() + "/", ":" + relay.port() + "/"));
        pool.setMaximumPoolSize(1);
        return pool;
    }

    /** An explicit local transaction reads first, as JPA does. */
    private static void add(DataSource source, int amount, Way way) throws SQLException {
        try (Connection connection = source.getConnection();
                PreparedStatement read = connection.prepareStatement("SELECT balance FROM account WHERE id = 1");
                PreparedStatement write =
                        connection.prepareStatement("UPDATE account SET balance = balance + ? WHERE id = 1")) {
            if (way == Way.COMMIT_EXPLICITLY) {
                connection.setAutoCommit(false);
                read.executeQuery().close();
            }
            write.setInt(1, amount);
            write.executeUpdate();
            if (way == Way.COMMIT_EXPLICITLY) {
                connection.commit();
            }
        }
    }
}
