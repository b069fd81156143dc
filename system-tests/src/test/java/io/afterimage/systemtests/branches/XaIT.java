package io.afterimage.systemtests.branches;

import static io.afterimage.systemtests.Accounts.balances;
import static io.afterimage.systemtests.Accounts.eventually;
import static io.afterimage.systemtests.Accounts.take100;
import static io.afterimage.systemtests.Sql.inLocalTransaction;
import static io.afterimage.systemtests.Sql.numbers;
import static io.afterimage.systemtests.Sql.update;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.afterimage.GlobalTransaction;
import io.afterimage.GlobalTransactionManager;
import io.afterimage.RolledBackException;
import io.afterimage.client.Afterimage;
import io.afterimage.internal.Binding;
import io.afterimage.internal.RuntimeListener;
import io.afterimage.systemtests.Accounts;
import io.afterimage.systemtests.Clients;
import io.afterimage.systemtests.Logs;
import io.afterimage.testsupport.CoordinatorProcess;
import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.ScratchDatabase;
import java.nio.charset.StandardCharsets;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLTransactionRollbackException;
import java.sql.Savepoint;
import java.sql.Statement;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import javax.sql.DataSource;
import javax.sql.XAConnection;
import javax.sql.XADataSource;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** XA mode on a table with a trigger, which AT refuses. */
@ParameterizedClass
@MethodSource("kinds")
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@Timeout(240)
class XaIT {
    private static final String BALANCES = "SELECT balance FROM account ORDER BY id";

    @Parameter
    Database kind;

    private ScratchDatabase database;
    private XADataSource driver;
    private Afterimage client;
    private GlobalTransactionManager transactions;
    private DataSource bank;

    static Stream<Database> kinds() {
        return Stream.of(Database.POSTGRESQL_18, Database.MARIADB, Database.MYSQL)
                .filter(Database::isEnabled);
    }

    @BeforeParameterizedClassInvocation(injectArguments = false)
    void start() throws Exception {
        database = Accounts.create(kind.scratch(), 3);
        database.execute("CREATE TABLE audit (account INT)", "CREATE TABLE ids (n INT PRIMARY KEY)");
        if (kind.isPostgresql()) {
            database.execute(
                    "CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN INSERT INTO audit VALUES (NEW.id); RETURN NEW; END $$",
                    "CREATE TRIGGER noting AFTER UPDATE ON account FOR EACH ROW EXECUTE FUNCTION note()",
                    "CREATE PROCEDURE charge(n INT) LANGUAGE sql AS 'UPDATE account SET balance = balance - 100 WHERE id = n'");
        } else {
            database.execute(
                    "CREATE TRIGGER noting AFTER UPDATE ON account FOR EACH ROW INSERT INTO audit VALUES (NEW.id)",
                    "CREATE PROCEDURE charge(n INT) UPDATE account SET balance = balance - 100 WHERE id = n");
        }
        driver = Instance.xaSource(database.url(), database.user());
        client = Clients.connect();
        transactions = client.transactions();
        bank = client.dataSource(database.name(), database.dataSource(), driver);
    }

    @AfterParameterizedClassInvocation(injectArguments = false)
    void stop() throws SQLException {
        client.close();
        database.close();
    }

    /** It would also wait for any lock that the test before had left. */
    @BeforeEach
    void reset() throws SQLException {
        database.execute("UPDATE account SET balance = 1000", "DELETE FROM audit");
    }

    @AfterEach
    void endsItsTransaction() {
        transactions.current().ifPresent(GlobalTransaction::rollback);
    }

    private Instance instance(String... settings) {
        return new Instance(CoordinatorProcess.shared().address(), settings);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void proceduresAndTriggersShareTheOutcomeAndNobodySeesThemBefore(boolean commit) throws Exception {
        GlobalTransaction transaction = transactions.begin();
        update(bank, "CALL charge(1)");
        inLocalTransaction(bank, take100(1), take100(2));
        assertThat(numbers(bank, BALANCES)).containsExactly(800, 900, 1000);
        assertThat(balances(database)).containsOnly(1000);

        if (commit) {
            transaction.commit();
        } else {
            transaction.rollback();
        }

        assertThat(balances(database)).isEqualTo(commit ? List.of(800, 900, 1000) : List.of(1000, 1000, 1000));
        assertThat(database.query("SELECT account FROM audit")).hasSize(commit ? 3 : 0);
        assertThat(Instance.prepared(driver, transaction.xid())).isZero();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aParticipantIsPreparedWhenItLeaves(boolean commit) throws Exception {
        GlobalTransaction transaction = Clients.first().transactions().begin();
        transactions.join(transaction.export(), () -> update(bank, take100(1)));
        transactions.join(transaction.export(), () -> numbers(bank, BALANCES));
        assertThat(Instance.prepared(driver, transaction.xid())).isPositive();

        if (commit) {
            transaction.commit();
        } else {
            transaction.rollback();
        }

        assertThat(balances(database)).containsExactly(commit ? 900 : 1000, 1000, 1000);
        assertThat(Instance.prepared(driver, transaction.xid())).isZero();
    }

    @Test
    void aCommitThatOvertakesAParticipantRollsBack() throws Exception {
        GlobalTransaction transaction = Clients.first().transactions().begin();

        transactions.join(transaction.export(), () -> {
            update(bank, take100(1));
            assertThatThrownBy(transaction::commit)
                    .isInstanceOf(RolledBackException.class)
                    .hasMessageContaining("not prepared");
            return assertThatThrownBy(() -> update(bank, take100(2)))
                    .isInstanceOf(SQLTransactionRollbackException.class);
        });

        assertThat(balances(database)).containsOnly(1000);
    }

    @Test
    void aLocalRollbackOrAFailedStatementTakesBackOnlyItsOwnWork() throws Exception {
        GlobalTransaction transaction = transactions.begin();
        try (Connection connection = bank.getConnection()) {
            connection.setAutoCommit(false);
            update(connection, take100(1));
            connection.rollback();
            update(connection, take100(2));
            connection.commit();
            update(connection, take100(3));
        }
        assertThatThrownBy(() -> update(bank, "INSERT INTO account (id, balance) VALUES (1, 0)"))
                .isInstanceOfSatisfying(
                        SQLException.class, e -> assertThat(e.getSQLState()).startsWith("23"));
        update(bank, take100(2));
        transaction.commit();

        assertThat(balances(database)).containsExactly(1000, 800, 1000);
    }

    @Test
    void theApplicationsSavepointsWork() throws Exception {
        assumeTrue(kind != Database.MYSQL, "Its driver forbids them in an XA transaction.");
        GlobalTransaction transaction = transactions.begin();
        try (Connection connection = bank.getConnection()) {
            connection.setAutoCommit(false);
            update(connection, take100(1));
            Savepoint savepoint = connection.setSavepoint();
            update(connection, take100(2));
            connection.rollback(savepoint);
            connection.commit();
        }
        transaction.commit();

        assertThat(balances(database)).containsExactly(900, 1000, 1000);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void localTransactionsThatOverlapCommitTogetherOrNotAtAll(boolean outerCommits) throws Exception {
        GlobalTransaction transaction = transactions.begin();
        try (Connection outer = bank.getConnection()) {
            outer.setAutoCommit(false);
            update(outer, take100(1));
            inLocalTransaction(bank, take100(2));
            if (outerCommits) {
                outer.commit();
            }
        }

        if (outerCommits) {
            transaction.commit();
        } else {
            assertThatThrownBy(transaction::commit)
                    .isInstanceOf(RolledBackException.class)
                    .hasMessageContaining("beside it");
        }
        assertThat(balances(database)).isEqualTo(outerCommits ? List.of(900, 900, 1000) : List.of(1000, 1000, 1000));
    }

    @Test
    void aLocalTransactionThatIsStillOpenRollsEverythingBack() throws Exception {
        GlobalTransaction transaction = transactions.begin();
        try (Connection connection = bank.getConnection()) {
            connection.setAutoCommit(false);
            update(connection, take100(1));

            assertThatThrownBy(transaction::commit)
                    .isInstanceOf(RolledBackException.class)
                    .hasMessageContaining("still open");
            assertThatThrownBy(connection::commit).isInstanceOf(SQLTransactionRollbackException.class);
        }
        assertThat(balances(database)).containsOnly(1000);
    }

    @Test
    void noStatementGetsOutOfTheTransaction() throws Exception {
        try (Connection connection = bank.getConnection();
                PreparedStatement early = connection.prepareStatement(take100(1))) {
            GlobalTransaction transaction = transactions.begin();
            assertThatThrownBy(early::executeUpdate).hasMessageContaining("made where it runs");
            Statement inside = connection.createStatement();
            inside.executeUpdate(take100(2));
            assertThatThrownBy(() -> inside.execute("COMMIT")).isInstanceOf(SQLException.class);
            assertThat(inside.executeQuery(BALANCES).getStatement().getConnection())
                    .isSameAs(connection);
            transaction.rollback();

            assertThatThrownBy(() -> inside.executeUpdate(take100(3))).isInstanceOf(SQLException.class);
            early.executeUpdate();
        }
        assertThat(balances(database)).containsExactly(900, 1000, 1000);
    }

    @Test
    void theIsolationLevelIsTakenAlongAndNotLeftBehind() throws Exception {
        String level = kind.isPostgresql()
                ? "SHOW transaction_isolation"
                : kind == Database.MYSQL ? "SELECT @@transaction_isolation" : "SELECT @@tx_isolation";
        for (boolean serializable : List.of(true, false)) {
            GlobalTransaction transaction = transactions.begin();
            try (Connection connection = bank.getConnection()) {
                if (serializable) {
                    connection.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE);
                }
                ResultSet row = connection.createStatement().executeQuery(level);
                row.next();
                assertThat(row.getString(1).equalsIgnoreCase("serializable")).isEqualTo(serializable);
            }
            transaction.commit();
        }
    }

    @Test
    void aBranchWhoseConnectionIsLostDoesNotCommit() throws Exception {
        GlobalTransaction transaction = transactions.begin();
        update(bank, take100(1));
        int session = numbers(bank, kind.isPostgresql() ? "SELECT pg_backend_pid()" : "SELECT CONNECTION_ID()")
                .get(0);
        database.execute(
                kind.isPostgresql() ? "SELECT pg_terminate_backend(" + session + ", 60000)" : "KILL " + session);
        // The row is free only once the database has ended that session.
        database.execute("UPDATE account SET note = 'free' WHERE id = 1");

        assertThatThrownBy(transaction::commit)
                .isInstanceOf(RolledBackException.class)
                .hasMessageContaining("could not prepare");
        assertThat(balances(database)).containsOnly(1000);
    }

    @Test
    void aRollbackFromAnotherThreadEndsAStatementThatWaits() throws Exception {
        try (Connection holder = database.connect();
                Instance app = instance()) {
            DataSource own = app.inXaMode(database.name(), database.dataSource(), driver);
            holder.setAutoCommit(false);
            update(holder, take100(2));
            GlobalTransaction transaction = app.transactions.begin();
            update(own, take100(1));
            String waiting = kind.isPostgresql()
                    ? "SELECT 1 FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND datname = current_database()"
                    : "SELECT 1 FROM information_schema.processlist WHERE db = DATABASE() AND info LIKE 'UPDATE account%'";
            Future<?> rollback = CompletableFuture.runAsync(() -> {
                eventually().until(() -> !database.query(waiting).isEmpty());
                transaction.rollback();
            });

            assertThatThrownBy(() -> update(own, take100(2))).isInstanceOf(SQLException.class);
            rollback.get();

            database.execute("UPDATE account SET note = 'free' WHERE id = 1");
            holder.rollback();
        }
        assertThat(balances(database)).containsOnly(1000);
    }

    @Test
    void connectionsAreBoundedIdsStayTakenAndCachesHearOfARollback() throws Exception {
        try (Instance app = instance(
                "afterimage.resource." + database.name() + ".xa-connections", "1", "afterimage.lock.timeout", "0")) {
            DataSource own = app.inXaMode(database.name(), database.dataSource(), driver);
            app.runtime().leaveUnrecorded(database.name(), "IDS");
            GlobalTransaction first = app.open(() -> inLocalTransaction(own, "INSERT INTO ids VALUES (7)", take100(1)));
            GlobalTransaction second = app.open(
                    () -> assertThatThrownBy(() -> update(own, take100(2))).hasMessageContaining("xa-connections"));
            List<String> cleared = new CopyOnWriteArrayList<>();
            app.runtime().addListener(new RuntimeListener() {
                @Override
                public void anythingRestored(String resource) {
                    cleared.add(resource);
                }
            });

            first.rollback();

            assertThat(cleared).contains(database.name());
            app.runtime().bind((Binding) second);
            update(own, take100(2));
            second.commit();
        }
        assertThat(balances(database)).containsExactly(1000, 900, 1000);
        assertThat(database.query("SELECT n FROM ids")).containsExactly("7");
    }

    @Test
    void theSweepRollsBackOrphansOfItsOwnCoordinatorOnly() throws Exception {
        GlobalTransaction open = Clients.first().transactions().begin();
        transactions.join(open.export(), () -> update(bank, take100(1)));
        XAConnection reader = driver.getXAConnection();
        XAResource xa = reader.getXAResource();
        Xid genuine = Stream.of(xa.recover(XAResource.TMSTARTRSCAN))
                .filter(id ->
                        Arrays.equals(id.getGlobalTransactionId(), open.xid().getBytes(StandardCharsets.US_ASCII)))
                .findFirst()
                .orElseThrow();
        String qualifier = new String(genuine.getBranchQualifier(), StandardCharsets.US_ASCII);
        Orphan ours = prepare(new Orphan(genuine.getFormatId(), "A".repeat(26), qualifier), 2);
        Orphan strangers = prepare(
                new Orphan(
                        genuine.getFormatId(),
                        "B".repeat(26),
                        qualifier.replaceFirst("-.*-", "-" + "0".repeat(16) + "-")),
                3);

        try (Logs logs = new Logs();
                Instance app = instance("afterimage.client.sweep-interval", "100ms")) {
            app.inXaMode(database.name(), database.dataSource(), driver);
            eventually().until(() -> Instance.prepared(driver, ours.xid()) == 0);
            eventually()
                    .until(() -> logs.warnings().stream().anyMatch(warning -> warning.contains("another coordinator")));
        }

        assertThat(Instance.prepared(driver, strangers.xid())).isOne();
        eventually().ignoreExceptions().untilAsserted(() -> xa.rollback(strangers));
        reader.close();
        open.commit();
        assertThat(balances(database)).containsExactly(900, 1000, 1000);
    }

    private Orphan prepare(Orphan id, int account) throws Exception {
        XAConnection connection = driver.getXAConnection();
        Connection sql = connection.getConnection();
        connection.getXAResource().start(id, XAResource.TMNOFLAGS);
        update(sql, take100(account));
        connection.getXAResource().end(id, XAResource.TMSUCCESS);
        connection.getXAResource().prepare(id);
        connection.close();
        return id;
    }

    private record Orphan(int getFormatId, String xid, String qualifier) implements Xid {
        @Override
        public byte[] getGlobalTransactionId() {
            return xid.getBytes(StandardCharsets.US_ASCII);
        }

        @Override
        public byte[] getBranchQualifier() {
            return qualifier.getBytes(StandardCharsets.US_ASCII);
        }
    }
}
