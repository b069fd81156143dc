package io.afterimage.systemtests.faults;

import static io.afterimage.systemtests.Accounts.awaitNoUndoRows;
import static io.afterimage.systemtests.Accounts.balances;
import static io.afterimage.systemtests.Accounts.eventually;
import static io.afterimage.systemtests.Accounts.take100;
import static io.afterimage.systemtests.Accounts.undoRows;
import static io.afterimage.systemtests.Sql.numbers;
import static io.afterimage.systemtests.Sql.update;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.zaxxer.hikari.HikariDataSource;
import io.afterimage.CoordinatorUnavailableException;
import io.afterimage.GlobalTransaction;
import io.afterimage.Propagation;
import io.afterimage.StillRollingBackException;
import io.afterimage.TransactionStatus;
import io.afterimage.client.Afterimage;
import io.afterimage.systemtests.Accounts;
import io.afterimage.systemtests.Clients;
import io.afterimage.systemtests.Logs;
import io.afterimage.testsupport.CoordinatorProcess;
import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.DatabaseServer;
import io.afterimage.testsupport.ScratchDatabase;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Kills a process while four transactions stand at four steps: registered but not committed locally (account 1),
 * committed locally (2), decided but not cleaned up (3), and halfway through an undo (4 and 5). Database locks that the
 * test holds keep the last two there.
 */
@Timeout(400)
class CrashIT {
    private static final String AN_XID = "[0-9A-Z]{26}";

    @TempDir
    Path directory;

    private final ExecutorService threads = Executors.newCachedThreadPool();
    private ScratchDatabase database;
    private Connection brake;

    @BeforeEach
    void createAccounts() throws SQLException {
        database = Accounts.create(Database.POSTGRESQL_18.scratch(), 5);
        brake = database.connect();
        brake.setAutoCommit(false);
    }

    @AfterEach
    void drop() throws SQLException {
        threads.shutdownNow();
        brake.close();
        database.close();
    }

    @Test
    void theInitiatorDies() throws Exception {
        try (JavaProcess initiator = victim()) {
            String decided = led(initiator, "write PT10M 3");
            holdCleanUp();
            led(initiator, "commit " + decided);
            String halfway = led(initiator, "write PT10M 4 5");
            holdUndoOfAccount4(() -> initiator.tell("rollback " + halfway));
            led(initiator, "write PT3S 2");
            led(initiator, "stall PT3S 1");
            initiator.kill();
        }
        brake.rollback();

        assertSettled(Clients.first(), 1000, 1000, 900, 1000, 1000);
    }

    @Test
    void aParticipantDies() throws Exception {
        Afterimage initiator = Clients.first();
        GlobalTransaction registered = beginElsewhere(initiator);
        GlobalTransaction committedLocally = beginElsewhere(initiator);
        GlobalTransaction decided = beginElsewhere(initiator);
        GlobalTransaction halfway = beginElsewhere(initiator);
        try (JavaProcess participant = victim()) {
            led(participant, "write " + decided.export() + " 3");
            holdCleanUp();
            decided.commit();
            led(participant, "write " + halfway.export() + " 4 5");
            holdUndoOfAccount4(() -> threads.execute(halfway::rollback));
            led(participant, "write " + committedLocally.export() + " 2");
            led(participant, "stall " + registered.export() + " 1");
            participant.kill();
        }
        brake.rollback();

        committedLocally.commit();
        initiator.dataSource(database.name(), database.dataSource());
        registered.rollback();
        halfway.rollback();
        assertSettled(initiator, 1000, 900, 900, 1000, 1000);
    }

    @Test
    void theCoordinatorDies() throws Exception {
        try (CoordinatorProcess coordinator = CoordinatorProcess.start(Map.of());
                Afterimage client = Clients.connectTo(
                        coordinator.address(),
                        "afterimage.client.timeout",
                        "4m",
                        "afterimage.transaction.rollback-wait",
                        "4m")) {
            DataSource bank = client.dataSource(database.name(), StallingPool.around(database.dataSource()));
            GlobalTransaction decided = taking(client, bank, 3);
            holdCleanUp();
            decided.commit();
            GlobalTransaction halfway = taking(client, bank, 4, 5);
            holdUndoOfAccount4(() -> threads.execute(halfway::rollback));
            GlobalTransaction committedLocally = taking(client, bank, 2);
            CompletableFuture<Void> goOn = new CompletableFuture<>();
            Future<?> registered = stalledBeforeItsLocalCommit(
                    goOn, () -> client.transactions().call(Propagation.REQUIRED, () -> update(bank, take100(1))));

            coordinator.kill();
            goOn.complete(null);
            brake.rollback();
            assertThatExceptionOfType(CoordinatorUnavailableException.class)
                    .isThrownBy(() -> {
                        eventually()
                                .until(() -> catchThrowable(() ->
                                                client.transactions().begin().commit())
                                        != null);
                        client.transactions().begin();
                    })
                    .withMessageContaining(coordinator.address());
            assertAStrangerDeletesNothing();
            coordinator.restart();

            registered.get();
            halfway.rollback();
            assertThatExceptionOfType(SQLException.class)
                    .isThrownBy(() ->
                            client.transactions().callWithLocks(Duration.ZERO, () -> update(bank, take100(2))))
                    .withMessageContaining(committedLocally.xid());
            committedLocally.rollback();
            assertSettled(client, 900, 1000, 900, 1000, 1000);
        }
    }

    private void assertAStrangerDeletesNothing() throws SQLException {
        try (Logs logs = new Logs();
                Afterimage misled = Clients.connect("afterimage.client.sweep-interval", "10ms")) {
            misled.dataSource(database.name(), database.dataSource());
            eventually().until(() -> logs.warnings().stream().anyMatch(warning -> warning.contains("does not know")));
        }
        assertThat(undoRows(database)).isPositive();
    }

    @ParameterizedTest
    @EnumSource(names = {"H2", "POSTGRESQL_18", "MARIADB"})
    void aLocalCommitThatComesAfterTheRollbackBeganDoesNotSurviveIt(Database kind) throws Exception {
        try (ScratchDatabase racing = Accounts.create(kind.scratch(), 1)) {
            DataSource bank = Clients.second().dataSource(racing.name(), StallingPool.around(racing.dataSource()));
            GlobalTransaction transaction = beginElsewhere(Clients.first());
            CompletableFuture<Void> goOn = new CompletableFuture<>();
            Future<?> late = stalledBeforeItsLocalCommit(
                    goOn,
                    () -> catchThrowable(() -> Clients.second()
                            .transactions()
                            .join(transaction.export(), () -> update(bank, take100(1)))));

            Future<?> rollback = threads.submit(transaction::rollback);
            eventually().until(() -> transaction.status() != TransactionStatus.ACTIVE);
            // Time for the undo to look for the row that is not yet committed.
            Thread.sleep(300);
            goOn.complete(null);
            late.get();
            rollback.get();

            assertThat(balances(racing)).containsExactly(1000);
            assertThat(undoRows(racing)).isZero();
        }
    }

    @Test
    void aDatabaseGoesAwayAndComesBack() throws Exception {
        try (DatabaseServer server = DatabaseServer.start(Database.POSTGRESQL_18);
                ScratchDatabase fragile = Accounts.create(server.scratch(), 2);
                Afterimage client = Clients.connect("afterimage.transaction.rollback-wait", "1s")) {
            HikariDataSource pool = fragile.dataSource(Map.of());
            pool.setConnectionTimeout(2000);
            DataSource bank = client.dataSource(fragile.name(), pool);
            GlobalTransaction committing = taking(client, bank, 1);
            GlobalTransaction failing = taking(client, bank, 2);

            server.kill();
            committing.commit();
            assertThatExceptionOfType(StillRollingBackException.class).isThrownBy(failing::rollback);
            server.restart();

            eventually().until(() -> failing.status() == TransactionStatus.ROLLED_BACK);
            assertThat(balances(fragile)).containsExactly(900, 1000);
            awaitNoUndoRows(fragile);
        }
    }

    private JavaProcess victim() throws IOException {
        return new JavaProcess(
                Victim.class,
                directory.resolve("victim.log"),
                CoordinatorProcess.shared().address(),
                database.name(),
                database.url(),
                database.user());
    }

    private static String led(JavaProcess victim, String command) throws IOException {
        String xid = victim.ask(command);
        assertThat(xid).matches(AN_XID);
        return xid;
    }

    private static GlobalTransaction beginElsewhere(Afterimage client) throws Exception {
        return taking(client, null);
    }

    /** Begins on a thread that is used for nothing else. */
    private static GlobalTransaction taking(Afterimage client, DataSource bank, int... accounts) throws Exception {
        FutureTask<GlobalTransaction> task = new FutureTask<>(() -> {
            GlobalTransaction transaction = client.transactions().begin();
            for (int account : accounts) {
                update(bank, take100(account));
            }
            return transaction;
        });
        new Thread(task).start();
        return task.get();
    }

    private Future<?> stalledBeforeItsLocalCommit(Future<Void> goOn, Callable<?> work) {
        AtomicBoolean stalled = new AtomicBoolean();
        Future<?> result = threads.submit(() -> {
            StallingPool.beforeCommit(() -> {
                stalled.set(true);
                return goOn.get();
            });
            return work.call();
        });
        eventually().untilTrue(stalled);
        return result;
    }

    private void holdCleanUp() throws SQLException {
        assertThat(numbers(brake, "SELECT 1 FROM afterimage_undo_log FOR UPDATE"))
                .hasSize(1);
    }

    private void holdUndoOfAccount4(Runnable rollback) throws SQLException {
        numbers(brake, "SELECT id FROM account WHERE id = 4 FOR UPDATE");
        rollback.run();
        eventually().untilAsserted(() -> assertThat(balances(database)).endsWith(900, 1000));
    }

    /** The last update needs every lock. */
    private void assertSettled(Afterimage client, Integer... expected) throws SQLException {
        DataSource bank = client.dataSource(database.name(), database.dataSource());
        awaitNoUndoRows(database);
        assertThat(balances(database)).containsExactly(expected);
        client.transactions().callWithLocks(Clients.PATIENCE, () -> update(bank, "UPDATE account SET balance = 0"));
    }
}
