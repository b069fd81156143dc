package io.afterimage.systemtests.recorder;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.zaxxer.hikari.HikariDataSource;
import io.afterimage.GlobalTransaction;
import io.afterimage.client.Afterimage;
import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.ScratchDatabase;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** Our data source under others, and its objects across the ends of global transactions. */
@ParameterizedClass
@EnumSource(names = {"POSTGRESQL_18", "MARIADB", "H2"})
class WrappingIT {
    private static final String TAKE = "UPDATE item SET qty = qty - 1";

    private final Database database;
    private ScratchDatabase db;
    private Afterimage afterimage;
    private DataSource source;

    WrappingIT(Database database) {
        this.database = database;
    }

    @BeforeEach
    void start() throws SQLException {
        db = database.scratch();
        db.execute("CREATE TABLE item (id INT PRIMARY KEY, qty INT)", "INSERT INTO item VALUES (1, 10)");
        afterimage = Clients.connect();
        source = afterimage.dataSource(db.name(), db.dataSource());
    }

    @AfterEach
    void stop() throws SQLException {
        afterimage.close();
        db.close();
    }

    @Test
    void wrappedAgainItRecordsOnce() throws SQLException {
        assertRecordsOnce(afterimage.dataSource(db.name(), source));
    }

    @Test
    void underAPoolThatIsWrappedItRecordsOnce() throws SQLException {
        try (HikariDataSource pool = new HikariDataSource()) {
            pool.setDataSource(source);
            pool.setMaximumPoolSize(3);
            assertRecordsOnce(afterimage.dataSource(db.name(), pool));
        }
    }

    @Test
    void underARouterThatIsWrappedItRecordsOnce() throws SQLException {
        // Like most routers, it does not say what it routes to.
        DataSource router = (DataSource) Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {DataSource.class},
                (proxy, method, arguments) ->
                        method.getName().equals("isWrapperFor") ? false : method.invoke(source, arguments));
        assertRecordsOnce(afterimage.dataSource(db.name(), router));
    }

    @Test
    void unwrappedToADataSourceItStillRecords() throws SQLException {
        assertRecordsOnce(source.unwrap(DataSource.class));
    }

    @Test
    void aStatementBelongsToTheTransactionThatRunsIt() throws SQLException {
        try (Connection connection = source.getConnection();
                PreparedStatement take = connection.prepareStatement(TAKE)) {
            take.executeUpdate();
            take.addBatch();

            GlobalTransaction undone = afterimage.transactions().begin();
            take.executeBatch();
            take.executeUpdate();
            assertThat(quantity()).containsExactly("7");
            undone.rollback();
            assertThat(quantity()).containsExactly("9");

            GlobalTransaction kept = afterimage.transactions().begin();
            take.executeUpdate();
            take.addBatch();
            kept.commit();

            take.executeBatch();
            assertThat(quantity()).containsExactly("7");
        }
    }

    @Test
    void outsideAGlobalTransactionNothingIsRefused() throws SQLException {
        try (Connection connection = source.getConnection()) {
            new Steps(connection).run("plain TRUNCATE TABLE item");
        }
        assertThat(quantity()).isEmpty();
    }

    @Test
    void aCommitLeavesNoUndoRow() throws SQLException {
        GlobalTransaction transaction = afterimage.transactions().begin();
        take(source);
        int pending = undoRows();
        transaction.commit();

        await().atMost(Duration.ofMinutes(1)).until(() -> undoRows() == pending - 1);
        assertThat(quantity()).containsExactly("9");
    }

    private void assertRecordsOnce(DataSource outer) throws SQLException {
        GlobalTransaction transaction = afterimage.transactions().begin();
        take(outer);
        int afterOne = undoRows();
        take(outer);
        assertThat(undoRows()).isEqualTo(afterOne + 1);
        assertThat(quantity()).containsExactly("8");

        transaction.rollback();
        assertThat(quantity()).containsExactly("10");
        assertThat(undoRows()).isEqualTo(afterOne - 1);
    }

    private static void take(DataSource from) throws SQLException {
        try (Connection connection = from.getConnection()) {
            new Steps(connection).run("update " + TAKE);
        }
    }

    private List<String> quantity() throws SQLException {
        return db.query("SELECT qty FROM item");
    }

    private int undoRows() throws SQLException {
        return db.query("SELECT 1 FROM afterimage_undo_log").size();
    }
}
