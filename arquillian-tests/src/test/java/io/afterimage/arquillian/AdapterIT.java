package io.afterimage.arquillian;

import static io.afterimage.arquillian.app.Checks.assertStored;
import static io.afterimage.arquillian.app.Checks.failsWith;
import static io.afterimage.arquillian.app.Checks.failsWithState;
import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.GlobalTransaction;
import io.afterimage.arquillian.app.Db;
import io.afterimage.arquillian.app.InContainer;
import io.afterimage.arquillian.app.Refusal;
import io.afterimage.arquillian.app.Row;
import io.afterimage.arquillian.app.Step;
import io.afterimage.arquillian.site.Archives;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import javax.sql.DataSource;
import org.jboss.arquillian.container.test.api.Deployment;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The adapter's side of the connector contract: signing on, pooling and broken connections. */
public class AdapterIT extends InContainer {

    @Deployment
    public static WebArchive deployment() {
        return Archives.application("adapter");
    }

    private static String ask(Connection connection, String sql) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            ResultSet rows = statement.executeQuery(sql);
            rows.next();
            return rows.getString(1);
        }
    }

    private static String ask(DataSource source, String sql) throws SQLException {
        try (Connection connection = source.getConnection()) {
            return ask(connection, sql);
        }
    }

    private static void terminate(String backend) {
        assertThat(Db.ACCOUNT.outside("SELECT pg_terminate_backend(" + backend + ", 60000)"))
                .isEqualTo("t");
    }

    @Test
    void theContainerSignsOn() throws Exception {
        assertThat(ask(resources.containerSignOn, "SELECT CURRENT_USER")).isEqualTo("CLERK");
    }

    @Test
    void theFactorysPasswordMayBeEncoded() throws Exception {
        assertThat(ask(Db.<DataSource>lookUp("jdbc/stock-clerk"), "SELECT CURRENT_USER"))
                .isEqualTo("CLERK");
    }

    @Test
    void theApplicationSignsOnAndGetsNobodyElsesConnection() throws Exception {
        for (int round = 0; round < 2; round++) {
            try (Connection connection = resources.applicationSignOn.getConnection("clerk", "secret")) {
                assertThat(ask(connection, "SELECT CURRENT_USER")).isEqualTo("CLERK");
            }
            assertThat(ask(resources.applicationSignOn, "SELECT CURRENT_USER")).isEqualTo("SA");
        }
        failsWithState("28000", () -> resources.applicationSignOn.getConnection("clerk", "wrong"));
    }

    @ParameterizedTest
    @EnumSource(names = {"SECURED", "WRAPPED"})
    void undoWorksWithContainerSignOnAndOnAWrappedDataSource(Db db) throws Exception {
        Row row = db.row();
        Row autoCommitted = db.row();
        failsWith(
                Refusal.class,
                () -> bean.required(() -> {
                    ejb.plain(() -> row.add(-10));
                    autoCommitted.add(-10);
                    assertStored(90, row, autoCommitted);
                    Refusal.after();
                }));
        assertStored(100, row, autoCommitted);

        failsWith(
                ArithmeticException.class,
                () -> ejb.plain(() -> {
                    row.add(-10);
                    throw new ArithmeticException();
                }));
        ejb.required(() -> {
            row.add(-5);
            // Another component's end must not close the wrapped connection.
            jta.inNone(() -> row.read(""));
            row.add(-5);
        });
        assertStored(90, row);
    }

    @Test
    void undoDoesNotNeedTheServersPool() throws Exception {
        Row row = Db.ACCOUNT.row();
        try (Connection theOnlyOne = resources.single.getConnection()) {
            GlobalTransaction transaction = manager.begin();
            row.add(theOnlyOne, -10);
            transaction.rollback();
            assertStored(100, row);
        }
    }

    @Test
    void thePoolHandsOnNoState() throws Exception {
        Row row = Db.ACCOUNT.row();
        List<String> backends = new ArrayList<>();
        for (int round = 0; round < 2; round++) {
            jta.inNone(() -> {
                Statement forgotten;
                try (Connection connection = resources.single.getConnection()) {
                    backends.add(ask(connection, "SELECT pg_backend_pid()"));
                    assertThat(connection.getAutoCommit()).isTrue();
                    assertThat(connection.isReadOnly()).isFalse();
                    assertThat(connection.getSchema()).isEqualTo("public");
                    assertThat(connection.getNetworkTimeout()).isZero();
                    assertThat(connection.getTransactionIsolation()).isEqualTo(Connection.TRANSACTION_READ_COMMITTED);

                    connection.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE);
                    connection.setNetworkTimeout(Runnable::run, 90_000);
                    connection.setSchema("information_schema");
                    connection.setReadOnly(true);
                    forgotten = connection.createStatement();
                }
                assertThat(forgotten.isClosed()).isTrue();
                try (Connection connection = resources.single.getConnection()) {
                    connection.setAutoCommit(false);
                    row.add(connection, -10);
                }
            });
        }
        assertThat(backends).containsOnly(backends.get(0));
        assertStored(100, row);
    }

    @Test
    void aConnectionThatDiedInThePoolIsNotHandedOut() throws Exception {
        AtomicReference<String> backend = new AtomicReference<>();
        jta.inNone(() -> backend.set(ask(resources.single, "SELECT pg_backend_pid()")));
        terminate(backend.get());
        // A connection that was in use a moment ago is not checked.
        Thread.sleep(600);
        jta.inNone(() ->
                assertThat(ask(resources.single, "SELECT pg_backend_pid()")).isNotEqualTo(backend.get()));
    }

    @Test
    void aConnectionThatDiesInUseFailsItsTransactionAndIsEvicted() throws Exception {
        Row row = Db.ACCOUNT.row();
        Step writeAndDie = () -> {
            try (Connection connection = resources.single.getConnection()) {
                row.add(connection, -10);
                terminate(ask(connection, "SELECT pg_backend_pid()"));
            }
        };
        failsWith(
                SQLException.class,
                () -> ejb.plain(() -> {
                    writeAndDie.run();
                    failsWith(SQLException.class, () -> ask(resources.single, "SELECT 1"));
                }));
        failsWith(SQLException.class, () -> ejb.plain(writeAndDie));
        failsWith(SQLException.class, () -> ejb.required(writeAndDie));
        assertStored(100, row);
        ejb.plain(() -> assertThat(ask(resources.single, "SELECT 1")).isEqualTo("1"));
    }
}
