package io.afterimage.arquillian;

import static io.afterimage.arquillian.app.Checks.assertStored;
import static io.afterimage.arquillian.app.Checks.await;
import static io.afterimage.arquillian.app.Checks.failsWith;
import static io.afterimage.arquillian.app.Checks.failsWithState;
import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.GlobalTransaction;
import io.afterimage.RolledBackException;
import io.afterimage.arquillian.app.Db;
import io.afterimage.arquillian.app.InContainer;
import io.afterimage.arquillian.app.Kind;
import io.afterimage.arquillian.app.Refusal;
import io.afterimage.arquillian.app.Row;
import io.afterimage.arquillian.app.Step;
import io.afterimage.arquillian.driver.FaultyXaDataSource;
import io.afterimage.arquillian.site.Archives;
import jakarta.jms.ConnectionFactory;
import jakarta.jms.JMSContext;
import jakarta.jms.Queue;
import jakarta.transaction.RollbackException;
import jakarta.transaction.Status;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import javax.sql.DataSource;
import org.jboss.arquillian.container.test.api.Deployment;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** The adapter's connections in JTA transactions, with and without a global one. */
public class JtaIT extends InContainer {

    @Deployment
    public static WebArchive deployment() {
        return Archives.application("jta");
    }

    private static void send(String text) {
        try (JMSContext jms = Db.<ConnectionFactory>lookUp("jms/factory").createContext()) {
            jms.createProducer().send(Db.<Queue>lookUp("jms/letters"), text);
        }
    }

    /** All that is in the queue, found by sending a last message behind it. */
    private static List<String> received() {
        send("end");
        List<String> texts = new ArrayList<>();
        try (JMSContext jms = Db.<ConnectionFactory>lookUp("jms/factory").createContext()) {
            var consumer = jms.createConsumer(Db.<Queue>lookUp("jms/letters"));
            for (String text = consumer.receiveBody(String.class, 90_000);
                    !text.equals("end");
                    text = consumer.receiveBody(String.class, 90_000)) {
                texts.add(text);
            }
        }
        return texts;
    }

    private void failAtTheCoordinator() {
        String xid = manager.current().orElseThrow().export();
        manager.join(xid, () -> {
            manager.setRollbackOnly();
            return null;
        });
    }

    @ParameterizedTest
    @EnumSource(names = {"EJB", "TRANSACTIONAL"})
    void aMessageIsSentOnlyIfTheGlobalTransactionCommits(Kind kind) throws Exception {
        Row row = Db.ACCOUNT.row();
        Step sendFirst = () -> {
            send("first");
            row.add(-10);
        };
        Step sendLast = () -> {
            row.add(-10);
            send("last");
        };
        Step noOwnConnection = () -> {
            jta.inNew(() -> row.add(-10));
            send("alone");
        };
        List<Step> steps = List.of(sendFirst, sendLast, noOwnConnection);
        for (Step step : steps) {
            failsWith(
                    RolledBackException.class,
                    () -> kind.bean().required(() -> {
                        step.run();
                        failAtTheCoordinator();
                    }));
        }
        assertStored(100, row);
        assertThat(received()).isEmpty();

        for (Step step : steps) {
            kind.bean().required(step);
        }
        assertStored(70, row);
        assertThat(received()).containsExactly("first", "last", "alone");
    }

    @ParameterizedTest
    @EnumSource
    void theGlobalTransactionIsDecidedAfterAnEarlierResourceHasPrepared(Kind kind) {
        Row foreign = Db.LEDGER.row();
        Row row = Db.ACCOUNT.row();
        System.setProperty(FaultyXaDataSource.FAULT, "refuse-prepare");
        failsWith(
                RollbackException.class,
                () -> kind.inJta(() -> {
                    foreign.add(-10);
                    bean.required(() -> row.add(-10));
                }));
        assertStored(100, foreign, row);
    }

    @ParameterizedTest
    @EnumSource(names = {"EJB", "TRANSACTIONAL"})
    void andAfterOneThatIsFirstUsedWhenJpaFlushes(Kind kind) {
        Row row = Db.ACCOUNT.row();
        Db.WRAPPED.outside(
                "CREATE TABLE IF NOT EXISTS late (id INT PRIMARY KEY, n INT UNIQUE DEFERRABLE INITIALLY DEFERRED)");
        Step failsToPrepare = () -> {
            try (Connection connection =
                            Db.<DataSource>lookUp("jdbc/existing-jta").getConnection();
                    Statement statement = connection.createStatement()) {
                statement.executeUpdate("INSERT INTO late VALUES (1, 1), (2, 1)");
            }
        };

        failsWith(
                RollbackException.class,
                () -> kind.inJta(() -> {
                    bean.required(() -> row.add(-10));
                    beforeCommit(failsToPrepare);
                }));

        assertStored(100, row);
    }

    @Test
    void aJtaTransactionThatFailsBetweenTwoBranchesDoomsTheGlobalOne() throws Exception {
        Row first = Db.STOCK.row();
        Row second = Db.ACCOUNT.row();
        Db.ACCOUNT.outside(
                "CREATE TABLE IF NOT EXISTS late (id INT PRIMARY KEY, n INT UNIQUE DEFERRABLE INITIALLY DEFERRED)");
        GlobalTransaction transaction = manager.begin();
        failsWithState(
                "23505",
                () -> Kind.PLAIN.inJta(() -> {
                    first.add(-10);
                    try (Connection connection = Db.ACCOUNT.source().getConnection();
                            Statement statement = connection.createStatement()) {
                        second.add(connection, -10);
                        statement.executeUpdate("INSERT INTO late VALUES (1, 1), (2, 1)");
                    }
                }));
        failsWith(RolledBackException.class, transaction::commit);
        assertStored(100, first, second);
    }

    @Test
    void aJtaTimeoutRollsBackTheGlobalTransactionThatEndsWithIt() throws Exception {
        Row row = Db.ACCOUNT.row();
        resources.user.setTransactionTimeout(1);
        try {
            failsWith(
                    RolledBackException.class,
                    () -> Kind.PLAIN.inJta(() -> bean.required(() -> {
                        jta.inNone(() -> row.add(-10));
                        await(false, () -> registry().getTransactionStatus() == Status.STATUS_ACTIVE);
                    })));
        } finally {
            resources.user.setTransactionTimeout(0);
        }
        assertStored(100, row);
    }

    @Test
    void severalConnectionsToOneDatabaseShareTheOutcome() throws Exception {
        Row one = Db.ACCOUNT.row();
        Row other = Db.ACCOUNT.row();
        Step both = () -> {
            try (Connection first = resources.unshared.getConnection();
                    Connection second = resources.unshared.getConnection()) {
                one.add(first, -10);
                other.add(second, -10);
            }
        };
        failsWith(
                RolledBackException.class,
                () -> ejb.required(() -> {
                    both.run();
                    failAtTheCoordinator();
                }));
        assertStored(100, one, other);
        ejb.required(both);
        assertStored(90, one, other);
    }

    @ParameterizedTest
    @EnumSource
    void aConnectionTakenBeforeBeginIsEnlisted(Kind kind) throws Exception {
        for (DataSource source : List.of(Db.ACCOUNT.source(), resources.unshared)) {
            Row row = Db.ACCOUNT.row();
            try (Connection connection = source.getConnection()) {
                failsWith(
                        ArithmeticException.class,
                        () -> kind.inJta(() -> {
                            row.add(connection, -10);
                            throw new ArithmeticException();
                        }));
                assertStored(100, row);

                kind.inJta(() -> {
                    row.add(connection, -10);
                    assertStored(100, row);
                });
                assertStored(90, row);

                row.add(connection, -10);
                assertStored(80, row);
            }
        }
    }

    @Test
    void aLocalTransactionThatTheServerEndedDoesNotSeemToCommit() throws Exception {
        Row row = Db.ACCOUNT.row();
        try (Connection connection = Db.ACCOUNT.source().getConnection()) {
            connection.setAutoCommit(false);
            row.add(connection, -10);
            resources.user.begin();
            failsWith(SQLException.class, connection::commit);
            failsWith(SQLException.class, () -> row.add(connection, -10));
            resources.user.rollback();
            connection.rollback();
            row.add(connection, -1);
            connection.commit();
        }
        assertStored(99, row);
    }

    @Test
    void anApplicationCannotEndAnEnlistedConnectionsTransaction() {
        Row row = Db.STOCK.row();
        failsWith(
                ArithmeticException.class,
                () -> ejb.plain(() -> {
                    try (Connection connection = Db.STOCK.source().getConnection();
                            Statement statement = connection.createStatement()) {
                        row.add(connection, -10);
                        assertThat(connection.getAutoCommit()).isFalse();
                        failsWithState("2D000", connection::commit);
                        failsWithState("2D000", () -> connection.setAutoCommit(true));
                        failsWithState(
                                "25001", () -> connection.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE));
                        assertThat(List.of(
                                        statement
                                                .executeQuery("SELECT 1")
                                                .getStatement()
                                                .getConnection(),
                                        connection.getMetaData().getConnection(),
                                        connection.unwrap(Connection.class)))
                                .containsOnly(connection);
                        jta.inNew(() -> failsWithState("25000", () -> row.add(connection, -10)));
                    }
                    throw new ArithmeticException();
                }));
        assertStored(100, row);
    }

    @ParameterizedTest
    @EnumSource(names = {"ACCOUNT", "LEDGER"})
    void aCommitThatPostgresqlWouldTurnIntoARollbackThrows(Db db) {
        Row row = db.row();
        failsWithState(
                "25P02",
                () -> ejb.plain(() -> {
                    row.add(-10);
                    failsWithState("23514", () -> row.add(-200));
                }));
        assertStored(100, row);
    }

    @Test
    void outsideAGlobalTransactionOneConnectionWritesAndOthersRead() throws Exception {
        Row read = Db.STOCK.row();
        Row written = Db.ACCOUNT.row();
        ejb.plain(() -> written.add(read.read("FOR UPDATE") - 110));
        ejb.plain(() -> {
            written.add(-10);
            read.read("");
        });
        assertStored(80, written);
    }

    @Test
    void outsideAGlobalTransactionASecondWriterIsRefused() {
        Row first = Db.STOCK.row();
        Row second = Db.ACCOUNT.row();
        for (Step other : List.<Step>of(() -> second.add(-10), () -> send("never"))) {
            String refusal = failsWithState(
                    "0A000",
                    () -> Kind.PLAIN.inJta(() -> {
                        first.add(-10);
                        other.run();
                    }));
            assertThat(refusal).contains("stock", "@GlobalTransactional", "xaDataSourceClassName");
        }
        assertStored(100, first, second);
        assertThat(received()).isEmpty();
    }

    @ParameterizedTest
    @MethodSource("io.afterimage.arquillian.app.Db#withDriverXa")
    void outsideAGlobalTransactionTheDriversXaCommitsInTwoPhases(Db db) throws Exception {
        Row first = Db.LEDGER.row();
        Row second = db.row();
        Step all = () -> {
            first.add(-10);
            second.add(-10);
            send("both");
        };
        System.setProperty(FaultyXaDataSource.FAULT, "refuse-prepare");
        failsWith(RollbackException.class, () -> Kind.PLAIN.inJta(all));
        assertStored(100, first, second);

        Kind.PLAIN.inJta(all);
        assertStored(90, first, second);
        assertThat(received()).containsExactly("both");
        assertThat(Db.LEDGER.outside("SELECT gid FROM pg_prepared_xacts")).isEmpty();

        // Alone it commits in one phase, or rolls back unprepared, and is then fit for auto-commit.
        ejb.plain(() -> second.add(-10));
        failsWith(
                ArithmeticException.class,
                () -> ejb.plain(() -> {
                    second.add(-10);
                    throw new ArithmeticException();
                }));
        second.add(-1);
        assertStored(79, second);
    }

    @ParameterizedTest
    @MethodSource("io.afterimage.arquillian.app.Db#withDriverXa")
    void insideOneTheSameFactoriesMakeBranches(Db db) {
        Row first = Db.LEDGER.row();
        Row second = db.row();
        failsWith(
                Refusal.class,
                () -> bean.required(() -> {
                    ejb.plain(() -> {
                        first.add(-10);
                        second.add(-10);
                    });
                    assertStored(90, first, second);
                    Refusal.after();
                }));
        assertStored(100, first, second);
    }

    @Test
    void aFactoryThatIsNotTransactionalStaysOutOfJtaButIsRecorded() {
        Row row = Db.ACCOUNT.row();
        failsWith(
                Refusal.class,
                () -> ejb.required(() -> {
                    try (Connection connection =
                            Db.<DataSource>lookUp("jdbc/account-apart").getConnection()) {
                        row.add(connection, -10);
                    }
                    assertStored(90, row);
                    Refusal.after();
                }));
        assertStored(100, row);
    }
}
