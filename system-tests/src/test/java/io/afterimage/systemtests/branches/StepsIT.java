package io.afterimage.systemtests.branches;

import static io.afterimage.systemtests.Accounts.balances;
import static io.afterimage.systemtests.Accounts.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.afterimage.GlobalTransaction;
import io.afterimage.GlobalTransactionException;
import io.afterimage.RolledBackException;
import io.afterimage.TransactionStatus;
import io.afterimage.client.internal.steps.FenceTable;
import io.afterimage.client.internal.steps.Settlement;
import io.afterimage.internal.Step;
import io.afterimage.recorder.internal.spi.BranchKey;
import io.afterimage.systemtests.Accounts;
import io.afterimage.systemtests.Sql;
import io.afterimage.testsupport.CoordinatorProcess;
import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.ScratchDatabase;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** The fence and phase two of TCC and saga branches. What CDI adds is tested in the servers. */
@ParameterizedClass
@MethodSource("kinds")
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@Timeout(240)
class StepsIT {
    private static final String RETURNED = " \"r\u00e9\ud83d\ude00\"";

    @Parameter
    Database kind;

    private ScratchDatabase database;
    private Instance app;
    private DataSource bank;
    private LedgerStep tcc;
    private LedgerStep saga;

    static Stream<Database> kinds() {
        return Stream.of(Database.H2, Database.POSTGRESQL_18, Database.MARIADB, Database.MYSQL)
                .filter(Database::isEnabled);
    }

    @BeforeParameterizedClassInvocation(injectArguments = false)
    void start() throws SQLException {
        database = Accounts.create(kind.scratch(), 3);
        app = new Instance(CoordinatorProcess.shared().address());
        bank = app.recorded(database.name(), database.dataSource());
    }

    @AfterParameterizedClassInvocation(injectArguments = false)
    void stop() throws SQLException {
        app.close();
        database.close();
    }

    @BeforeEach
    void addSteps() throws SQLException {
        database.execute("UPDATE account SET balance = 1000");
        tcc = app.step(Step.Kind.TCC, database.name(), bank, false);
        saga = app.step(Step.Kind.SAGA, database.name(), bank, false);
    }

    @AfterEach
    void leavesNoFenceRow() {
        eventually()
                .untilAsserted(() -> assertThat(database.query("SELECT xid FROM afterimage_fence"))
                        .isEmpty());
        app.runtime().removeStep(tcc);
        app.runtime().removeStep(saga);
    }

    @Test
    void aCommitConfirmsTheTryAndLeavesTheSagaStepAlone() throws Exception {
        GlobalTransaction transaction = app.open(() -> tcc.take100(1) + saga.take100(2));
        assertThat(balances(database)).containsExactly(900, 900, 1000);
        assertThat(database.query("SELECT xid FROM afterimage_undo_log")).doesNotContain(transaction.xid());
        app.transactions.callWithLocks(
                Duration.ZERO, () -> Sql.update(bank, "UPDATE account SET note = 'no lock is held'"));

        transaction.commit();

        assertThat(balances(database)).containsExactly(901, 900, 1000);
        assertThat(tcc.calls).containsExactly("confirm [1]" + RETURNED);
        assertThat(saga.calls).isEmpty();
    }

    @Test
    void aRollbackTakesBackStepsAndRecordedWritesOfOneRowInReverse() throws Exception {
        GlobalTransaction transaction = app.open(() -> Sql.update(bank, Accounts.take100(1))
                + saga.take100(1)
                + Sql.update(bank, Accounts.take100(1))
                + tcc.take100(1));
        assertThat(balances(database)).containsExactly(600, 1000, 1000);

        transaction.rollback();

        assertThat(balances(database)).containsOnly(1000);
        assertThat(List.of(tcc.calls, saga.calls)).containsOnly(List.of("cancel [1]" + RETURNED));
    }

    @Test
    void aTryThatFailsIsNotCancelledAndDoomsItsTransaction() throws Exception {
        IOException declined = new IOException("declined");
        tcc.inTry = connection -> {
            throw declined;
        };
        GlobalTransaction transaction =
                app.open(() -> assertThatThrownBy(() -> tcc.take100(1)).isSameAs(declined));

        assertThatThrownBy(transaction::commit)
                .isInstanceOf(RolledBackException.class)
                .hasMessageContaining("step TCC failed");

        assertThat(tcc.calls).isEmpty();
        assertThat(balances(database)).containsOnly(1000);
    }

    @Test
    void anExternalTryThatFailsIsCancelled() throws Exception {
        LedgerStep external = app.step(Step.Kind.TCC, database.name(), bank, true);
        external.inTry = connection -> {
            throw new IOException("no answer");
        };

        app.open(() -> assertThatThrownBy(() -> external.take100(1)).hasMessage("no answer"))
                .rollback();

        assertThat(external.calls).containsExactly("cancel [1] null");
        assertThat(balances(database)).containsOnly(1000);
    }

    @Test
    void aTryWhoseLocalTransactionWasLostDoesNotCommitWithoutItsFence() throws Exception {
        tcc.inTry = connection -> {
            connection.rollback();
            Sql.update(connection, Accounts.take100(2));
        };

        app.open(() -> assertThatThrownBy(() -> tcc.take100(1)).hasMessageContaining("did not commit"))
                .rollback();

        assertThat(balances(database)).containsOnly(1000);
    }

    @Test
    void aTryThatArrivesAfterTheRollbackIsRefused() throws Exception {
        GlobalTransaction transaction = app.open(() -> saga.take100(1));
        tcc.inTry = connection -> tcc.calls.add("ran");

        assertThatThrownBy(() -> app.transactions.join(transaction.export(), () -> {
                    transaction.rollback();
                    return tcc.take100(2);
                }))
                .isInstanceOf(GlobalTransactionException.class)
                .hasMessageContaining("Step TCC was not run");

        assertThat(tcc.calls).isEmpty();
        assertThat(balances(database)).containsOnly(1000);
    }

    @Test
    void aCancelWaitsForATryThatIsUnderWayElsewhere() throws Exception {
        try (Instance other = new Instance(CoordinatorProcess.shared().address())) {
            LedgerStep slow = other.step(
                    Step.Kind.TCC, database.name(), other.recorded(database.name(), database.dataSource()), false);
            GlobalTransaction transaction = app.open(() -> null);
            AtomicReference<Future<?>> rollback = new AtomicReference<>();
            slow.inTry = connection -> {
                other.runtime().removeStep(slow);
                // Answered only after the offer has been taken back.
                other.transactions.join(transaction.xid(), () -> null);
                rollback.set(CompletableFuture.runAsync(transaction::rollback));
                eventually()
                        .until(() -> app.runtime().condition().backlog().get(database.name()) > 0
                                && transaction.status() == TransactionStatus.ROLLING_BACK);
            };

            other.transactions.join(transaction.export(), () -> slow.take100(1));
            rollback.get().get();

            assertThat(tcc.calls).containsExactly("cancel [1]" + RETURNED);
            assertThat(balances(database)).containsOnly(1000);
        }
    }

    @Test
    void aConfirmThatFailsLeavesNothingAndIsRetried() throws Exception {
        tcc.inPhaseTwo = connection -> {
            if (tcc.calls.size() < 3) {
                throw new IllegalStateException("not now");
            }
        };

        app.open(() -> tcc.take100(1)).commit();

        eventually().untilAsserted(() -> assertThat(balances(database)).containsExactly(901, 1000, 1000));
        assertThat(tcc.calls).hasSize(3);
    }

    @Test
    void ordersThatAreRepeatedAtOnceCancelOnce() throws Exception {
        GlobalTransaction transaction = app.open(() -> tcc.take100(1));
        long id = Long.parseLong(
                database.query("SELECT branch_id FROM afterimage_fence").get(0));
        // As the coordinator would, it asks again after a deadlock or a lock timeout.
        Callable<Object> cancel = () -> eventually()
                .ignoreExceptionsInstanceOf(SQLException.class)
                .until(() -> settle(tcc, new BranchKey(transaction.xid(), id)), Objects::nonNull);

        ExecutorService threads = Executors.newCachedThreadPool();
        for (Future<Object> repeat : threads.invokeAll(Collections.nCopies(4, cancel))) {
            repeat.get();
        }
        threads.shutdown();
        transaction.rollback();

        assertThat(tcc.calls).hasSize(1);
        assertThat(balances(database)).containsOnly(1000);
    }

    @Test
    void rowsOfTheFirstFormatAreReadAndThoseOfALaterOneAreKept() throws Exception {
        app.open(() -> tcc.take100(2)).rollback();
        String xid = "01JABCDEFGHJKMNPQRSTVWXYZ0";
        try (InputStream sample = StepsIT.class.getResourceAsStream("/formats/fence-1.sql")) {
            database.execute(new String(sample.readAllBytes(), StandardCharsets.UTF_8));
        }

        settle(saga, new BranchKey(xid, 1));
        database.execute("UPDATE afterimage_fence SET format_version = 2");
        assertThatThrownBy(() -> settle(saga, new BranchKey(xid, 2))).hasMessageContaining("format 2");
        database.execute("UPDATE afterimage_fence SET format_version = 1");
        settle(saga, new BranchKey(xid, 2));

        assertThat(saga.calls).containsExactly("cancel [3] \"parcel 9\"", "cancel [2] null");
    }

    private Object settle(Step step, BranchKey branch) throws Exception {
        new Settlement(new FenceTable(database::connect, () -> ""), step, branch, false).run(app.runtime());
        return branch;
    }

    @Test
    void sagaStepsOnSeveralDatabasesAreCompensatedInReverseEvenWhenOneFails() throws Exception {
        try (ScratchDatabase second = Accounts.create(Database.H2.scratch(), 1)) {
            LedgerStep there =
                    app.step(Step.Kind.SAGA, second.name(), app.recorded(second.name(), second.dataSource()), false);
            List<String> order = new CopyOnWriteArrayList<>();
            saga.inPhaseTwo = connection -> order.add("here");
            there.inPhaseTwo = connection -> {
                order.add("there");
                if (there.calls.size() < 3) {
                    throw new IOException("down");
                }
            };

            app.open(() -> saga.take100(1) + there.take100(1) + saga.take100(2)).rollback();

            assertThat(order).containsExactly("here", "there", "there", "there", "here");
            assertThat(saga.calls).containsExactly("cancel [2]" + RETURNED, "cancel [1]" + RETURNED);
            assertThat(balances(second)).containsOnly(1000);
        }
    }

    @Test
    void argumentsThatAreTooLargeAreRefusedBeforeTheStepRuns() throws Exception {
        app.open(() -> {
                    saga.take100(1);
                    return assertThatThrownBy(() -> app.runtime()
                                    .runStep(app.runtime().currentTransaction(), tcc, "x".repeat(300_000), () -> {
                                        throw new AssertionError("It ran.");
                                    }))
                            .hasMessageContaining("pass its key");
                })
                .rollback();
    }
}
