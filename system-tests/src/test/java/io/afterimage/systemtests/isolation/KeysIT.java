package io.afterimage.systemtests.isolation;

import static io.afterimage.systemtests.Accounts.take100;
import static io.afterimage.systemtests.Sql.update;
import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.systemtests.Accounts;
import io.afterimage.systemtests.Clients;
import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.ScratchDatabase;
import java.util.List;
import java.util.Map;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;

class KeysIT extends OnEachDatabase {

    private void assertKeepsOut(String held, String rivals) throws Exception {
        Map<String, List<String>> before = database.dump();
        Actor holder = holding(held);
        Actor rival = begin(IMPATIENT);
        assertKeptOut(holder, () -> rival.run(() -> update(bank, rivals)));
        holder.rollback();
        rival.commit();
        assertThat(database.dump()).isEqualTo(before);
    }

    private void assertLetsIn(String held, String rivals) throws Exception {
        Map<String, List<String>> before = database.dump();
        Actor holder = holding(held);
        Actor rival = begin(IMPATIENT);
        assertThat(rival.run(() -> update(bank, rivals))).isOne();
        holder.rollback();
        rival.rollback();
        assertThat(database.dump()).isEqualTo(before);
    }

    @Test
    void aUniqueValueThatWasFreedStaysLocked() throws Exception {
        database.execute(
                "CREATE TABLE member (id INT PRIMARY KEY, email VARCHAR(50) UNIQUE)",
                "INSERT INTO member VALUES (1, 'ann'), (2, NULL)");
        assertKeepsOut("DELETE FROM member WHERE id = 1", "INSERT INTO member VALUES (3, 'ann')");
        assertKeepsOut("DELETE FROM member WHERE id = 1", "INSERT INTO member VALUES (1, 'bob')");
        assertKeepsOut("UPDATE member SET email = 'anne' WHERE id = 1", "UPDATE member SET email = 'ann' WHERE id = 2");
        assertLetsIn("DELETE FROM member WHERE id = 1", "INSERT INTO member VALUES (3, 'bob')");
        assertLetsIn("DELETE FROM member WHERE id = 2", "INSERT INTO member VALUES (3, NULL)");
    }

    @Test
    void parentsAreLockedInThreeModes() throws Exception {
        database.execute(
                "CREATE TABLE card (id INT PRIMARY KEY, owner INT, FOREIGN KEY (owner) REFERENCES account (id))",
                "INSERT INTO card VALUES (1, 1)");
        assertKeepsOut("INSERT INTO account VALUES (4, 0, NULL)", "INSERT INTO card VALUES (2, 4)");
        assertKeepsOut("INSERT INTO account VALUES (4, 0, NULL)", "UPDATE card SET owner = 4 WHERE id = 1");
        assertKeepsOut("DELETE FROM card WHERE id = 1", "DELETE FROM account WHERE id = 1");
        assertKeepsOut("UPDATE card SET owner = 2 WHERE id = 1", "UPDATE account SET id = 9 WHERE id = 1");
        assertLetsIn("INSERT INTO card VALUES (2, 1)", "INSERT INTO card VALUES (3, 1)");
        assertLetsIn("INSERT INTO card VALUES (2, 1)", take100(1));
        assertLetsIn(take100(1), "INSERT INTO card VALUES (2, 1)");
    }

    @Test
    void equalKeysAreOneLockHoweverTheyAreSpelled() throws Exception {
        String caseless = kind == Database.H2 ? "VARCHAR_IGNORECASE(20)" : "VARCHAR(20)";
        if (kind.isPostgresql()) {
            database.execute(
                    "CREATE TABLE price (amount NUMERIC PRIMARY KEY)",
                    "CREATE TABLE word (spelling VARCHAR(20))",
                    "CREATE UNIQUE INDEX ON word (lower(spelling))");
        } else {
            database.execute(
                    "CREATE TABLE price (amount DECIMAL(9, 3) PRIMARY KEY)",
                    "CREATE TABLE word (spelling " + caseless + " PRIMARY KEY)");
        }
        database.execute(
                "CREATE TABLE code (letters CHAR(5) PRIMARY KEY)",
                "INSERT INTO price VALUES (1.50)",
                "INSERT INTO word VALUES ('Apple')",
                "INSERT INTO code VALUES ('ab')");

        assertKeepsOut("DELETE FROM price", "INSERT INTO price VALUES (1.5)");
        assertKeepsOut("DELETE FROM word", "INSERT INTO word VALUES ('APPLE')");
        assertKeepsOut("DELETE FROM code", "INSERT INTO code VALUES ('ab  ')");
        String schema = kind.isMysqlFamily() ? database.name() : "public";
        assertKeepsOut(take100(1), "UPDATE " + schema + ".account a SET BALANCE = 0 WHERE a.id = '1'");
    }

    @Test
    void differentKeysNeverBlockEachOther() throws Exception {
        database.execute(
                "CREATE TABLE pair (a VARCHAR(9), b VARCHAR(9), PRIMARY KEY (a, b))",
                "CREATE TABLE other (id INT PRIMARY KEY)");
        assertLetsIn("INSERT INTO pair VALUES ('x_y', 'z')", "INSERT INTO pair VALUES ('x', 'y_z')");
        assertLetsIn("INSERT INTO pair VALUES ('xy', '')", "INSERT INTO pair VALUES ('', 'xy')");
        assertLetsIn(take100(1), take100(2));
        assertLetsIn(take100(1), "INSERT INTO other VALUES (1)");

        try (ScratchDatabase twin = Accounts.create(kind.scratch(), 1)) {
            DataSource elsewhere = Clients.first().dataSource(twin.name(), twin.dataSource());
            holding(take100(1));
            Actor rival = begin(IMPATIENT);
            assertThat(rival.run(() -> update(elsewhere, take100(1)))).isOne();
            rival.rollback();
        }
    }
}
