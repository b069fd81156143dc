package io.afterimage.systemtests.transactions;

import static io.afterimage.systemtests.Accounts.balances;
import static io.afterimage.systemtests.Accounts.eventually;
import static io.afterimage.systemtests.Accounts.take100;
import static io.afterimage.systemtests.Accounts.undoRows;
import static io.afterimage.systemtests.Sql.inLocalTransaction;
import static io.afterimage.systemtests.Sql.update;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import com.zaxxer.hikari.HikariDataSource;
import io.afterimage.CoordinatorUnavailableException;
import io.afterimage.GlobalTransaction;
import io.afterimage.Propagation;
import io.afterimage.client.Afterimage;
import io.afterimage.systemtests.Accounts;
import io.afterimage.systemtests.Clients;
import io.afterimage.systemtests.Logs;
import io.afterimage.testsupport.CoordinatorProcess;
import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.Ports;
import io.afterimage.testsupport.ScratchDatabase;
import java.lang.reflect.Proxy;
import java.sql.SQLException;
import java.util.Map;
import java.util.Set;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(240)
class LifeCycleIT {
    private ScratchDatabase database;

    @BeforeEach
    void createAccounts() throws SQLException {
        database = Accounts.create(Database.H2.scratch(), 1);
    }

    @AfterEach
    void drop() throws SQLException {
        database.close();
    }

    @Test
    void withoutACoordinatorLocalWorkRunsAndGlobalWorkNamesTheAddress() throws SQLException {
        String nobody = Ports.LOOPBACK + ":" + Ports.free();
        try (Afterimage afterimage = Clients.connectTo(nobody, "afterimage.client.timeout", "1h")) {
            DataSource bank = afterimage.dataSource(database.name(), database.dataSource());
            update(bank, take100(1));

            assertThatExceptionOfType(CoordinatorUnavailableException.class)
                    .isThrownBy(afterimage.transactions()::begin)
                    .withMessageContainingAll(nobody, "afterimage.coordinator.addresses");
            assertThatExceptionOfType(SQLException.class)
                    .isThrownBy(() -> afterimage.transactions().callWithLocks(() -> update(bank, take100(1))))
                    .withMessageContaining(nobody);
        }
        assertThat(balances(database)).containsExactly(900);
    }

    @Test
    void theFirstAddressThatAnswersIsUsedAndNamesAreLookedUp() throws SQLException {
        String addresses = Ports.LOOPBACK + ":" + Ports.free() + ", localhost:"
                + CoordinatorProcess.shared().port();
        try (Afterimage afterimage = Clients.connectTo(addresses)) {
            DataSource bank = afterimage.dataSource(database.name(), database.dataSource());
            afterimage.transactions().call(Propagation.REQUIRED, () -> update(bank, take100(1)));
        }
        assertThat(balances(database)).containsExactly(900);
    }

    @Test
    void closingFinishesTheCleanUpAndLeavesNoThread() throws SQLException {
        Clients.first().transactions().begin().commit();
        Set<Thread> before = Thread.getAllStackTraces().keySet();
        Afterimage afterimage = Clients.connect();
        DataSource bank = afterimage.dataSource(database.name(), database.dataSource());
        afterimage.transactions().call(Propagation.REQUIRED, () -> update(bank, take100(1)));

        afterimage.close();

        assertThat(undoRows(database)).isZero();
        eventually()
                .untilAsserted(() -> assertThat(Thread.getAllStackTraces().keySet())
                        .filteredOn(thread -> !before.contains(thread))
                        .extracting(Thread::getName)
                        .noneMatch(name -> name.matches("(?i).*(afterimage|grpc|globalEvent).*")));
        assertThatExceptionOfType(CoordinatorUnavailableException.class)
                .isThrownBy(afterimage.transactions()::begin)
                .withMessageContaining("closed");
    }

    @Test
    void oneNameOnTwoDatabasesIsReported() throws SQLException {
        try (Logs logs = new Logs();
                ScratchDatabase other = Database.H2.scratch()) {
            Clients.first().dataSource(database.name(), database.dataSource());
            Clients.second().dataSource(database.name(), other.dataSource());
            eventually()
                    .untilAsserted(
                            () -> assertThat(logs.warnings()).anyMatch(warning -> warning.contains(database.name())));
        }
    }

    @Test
    void twoNamesOnOneDatabaseAreReported() {
        try (Logs logs = new Logs()) {
            Clients.first().dataSource(database.name() + "-a", database.dataSource());
            Clients.second().dataSource(database.name() + "-b", database.dataSource(Map.of()));
            eventually()
                    .untilAsserted(() -> assertThat(logs.warnings())
                            .anyMatch(warning -> warning.contains(database.name() + "-a")
                                    && warning.contains(database.name() + "-b")));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"directly", "under a router", "under a pool"})
    void wrappingTwiceRecordsOnce(String how) throws SQLException {
        Afterimage afterimage = Clients.first();
        DataSource inner = afterimage.dataSource(database.name(), database.dataSource());
        try (HikariDataSource pool = new HikariDataSource()) {
            pool.setDataSource(inner);
            DataSource router = (DataSource) Proxy.newProxyInstance(
                    getClass().getClassLoader(),
                    new Class<?>[] {DataSource.class},
                    (proxy, method, arguments) -> method.invoke(inner, arguments));
            DataSource twice = afterimage.dataSource(
                    database.name(),
                    Map.of("directly", inner, "under a router", router, "under a pool", pool)
                            .get(how));

            GlobalTransaction transaction = afterimage.transactions().begin();
            update(twice, take100(1));
            inLocalTransaction(twice, take100(1));
            int undoRows = undoRows(database);
            transaction.rollback();

            assertThat(undoRows).isEqualTo(2);
            assertThat(balances(database)).containsExactly(1000);
            assertThat(undoRows(database)).isZero();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"", " stock", "two\nlines", "jdbc:h2:mem:stock;PASSWORD=secret"})
    void aResourceNeedsAName(String name) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> Clients.first().dataSource(name, database.dataSource()))
                .withMessageNotContaining("secret");
    }
}
