package io.afterimage.systemtests.recorder;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.afterimage.GlobalTransaction;
import io.afterimage.client.Afterimage;
import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.ScratchDatabase;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.CsvSource;

/** A statement that has run many times rests on a guess of its table. A change must still be noticed at once. */
@ParameterizedClass
@CsvSource({"POSTGRESQL_15, true", "POSTGRESQL_18, false", "MARIADB, true", "MARIADB, false"})
class GuessIT {
    private static final String UPDATE = "UPDATE item SET qty = qty + 1 WHERE id = 1";
    private static final String DELETE = "DELETE FROM item WHERE id = ?";

    private final Database database;
    private final boolean autoCommit;
    private final Afterimage afterimage = Clients.connect();
    private ScratchDatabase db;
    private Connection connection;

    GuessIT(Database database, boolean autoCommit) {
        this.database = database;
        this.autoCommit = autoCommit;
    }

    @BeforeEach
    void runOften() throws SQLException {
        db = database.scratch();
        db.execute(
                "CREATE TABLE item (id INT PRIMARY KEY, qty INT, note VARCHAR(20))",
                "CREATE TABLE other (n INT PRIMARY KEY)");
        for (int id = 1; id <= 20; id++) {
            db.execute("INSERT INTO item VALUES (" + id + ", 10, 'kept')");
        }
        connection = afterimage.dataSource(db.name(), db.dataSource()).getConnection();
        for (int id = 5; id <= 20; id++) {
            GlobalTransaction transaction = afterimage.transactions().begin();
            write(id);
            transaction.commit();
        }
    }

    @AfterEach
    void close() throws SQLException {
        connection.close();
        afterimage.close();
        db.close();
    }

    /** In an explicit local transaction an earlier write must outlive whatever a wrong guess takes back. */
    private void write(int id) throws SQLException {
        connection.setAutoCommit(autoCommit);
        try (PreparedStatement earlier = connection.prepareStatement("INSERT INTO other VALUES (" + id + ")");
                PreparedStatement delete = connection.prepareStatement(DELETE);
                PreparedStatement update = connection.prepareStatement(UPDATE)) {
            earlier.executeUpdate();
            delete.setInt(1, id);
            assertThat(delete.executeUpdate()).isOne();
            assertThat(update.executeUpdate()).isOne();
        } finally {
            connection.setAutoCommit(true);
        }
    }

    private void assertWrittenOnceAndUndone(String table, String qty) throws SQLException {
        Map<String, List<String>> before = db.dump();
        List<String> rows = db.query("SELECT * FROM " + table + " ORDER BY id");
        GlobalTransaction transaction = afterimage.transactions().begin();
        write(2);
        assertThat(db.query("SELECT qty FROM " + table + " WHERE id <= 2")).containsExactly(qty);
        assertThat(db.query("SELECT n FROM other WHERE n = 2")).hasSize(1);
        transaction.rollback();
        assertThat(db.dump()).isEqualTo(before);
        assertThat(db.query("SELECT * FROM " + table + " ORDER BY id")).isEqualTo(rows);
    }

    private void assertRefused() throws SQLException {
        Map<String, List<String>> before = db.dump();
        List<String> items = db.query("SELECT * FROM item ORDER BY id");
        GlobalTransaction transaction = afterimage.transactions().begin();
        assertThatThrownBy(() -> write(2))
                .isInstanceOfSatisfying(
                        SQLException.class, e -> assertThat(e.getSQLState()).isEqualTo("0A000"));
        assertThat(db.query("SELECT * FROM item ORDER BY id")).isEqualTo(items);
        transaction.rollback();
        assertThat(db.dump()).isEqualTo(before);
    }

    private void onTheConnection(String sql) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.execute(sql);
        }
    }

    @Test
    void aColumnIsAdded() throws SQLException {
        db.execute("ALTER TABLE item ADD extra INT", "UPDATE item SET extra = 7");
        assertWrittenOnceAndUndone("item", "27");
    }

    @Test
    void aColumnIsDropped() throws SQLException {
        db.execute("ALTER TABLE item DROP note");
        assertWrittenOnceAndUndone("item", "27");
    }

    @Test
    void aColumnGetsAnotherType() throws SQLException {
        db.execute(
                database.isPostgresql()
                        ? "ALTER TABLE item ALTER qty TYPE NUMERIC(9, 2)"
                        : "ALTER TABLE item MODIFY qty NUMERIC(9, 2)");
        assertWrittenOnceAndUndone("item", "27.00");
    }

    @Test
    void theNameComesToMeanAnotherTable() throws SQLException {
        assumeTrue(database.isPostgresql(), "only PostgreSQL has a search path");
        db.execute(
                "CREATE SCHEMA tenant",
                "CREATE TABLE tenant.item (LIKE item INCLUDING ALL)",
                "INSERT INTO tenant.item VALUES (1, 1, 'a'), (2, 2, 'b')");
        onTheConnection("SET search_path = tenant, public");
        assertWrittenOnceAndUndone("tenant.item", "2");
    }

    @Test
    void theTableCanNoLongerBeRecorded() throws SQLException {
        if (database.isPostgresql()) {
            db.execute(
                    "CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO other VALUES (-1); RETURN NULL; END'",
                    "CREATE TRIGGER noted AFTER DELETE ON item FOR EACH ROW EXECUTE FUNCTION note()");
        } else {
            db.execute("ALTER TABLE item ENGINE = MyISAM");
        }
        assertRefused();
    }

    @Test
    void theSessionTurnsForeignKeysOff() throws SQLException {
        onTheConnection(
                database.isPostgresql() ? "SET session_replication_role = replica" : "SET foreign_key_checks = 0");
        assertRefused();
    }
}
