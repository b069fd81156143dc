package io.afterimage.systemtests.isolation;

import static io.afterimage.systemtests.Accounts.balances;
import static io.afterimage.systemtests.Accounts.take100;
import static io.afterimage.systemtests.Sql.numbers;
import static io.afterimage.systemtests.Sql.update;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReadIsolationIT extends OnEachDatabase {
    private static final String FIRST = "SELECT balance FROM account WHERE id = 1";

    private List<Integer> read(String sql, boolean explicit) throws SQLException {
        try (Connection connection = bank.getConnection()) {
            connection.setAutoCommit(!explicit);
            List<Integer> numbers = numbers(connection, sql);
            connection.setAutoCommit(true);
            return numbers;
        }
    }

    @Test
    void aPlainReadSeesWhatIsNotYetGloballyCommitted() throws Exception {
        holding(take100(1));
        assertThat(begin(IMPATIENT).run(() -> read(FIRST, false))).containsExactly(900);
    }

    @ParameterizedTest
    @CsvSource({"false,false,1000", "false,true,900", "true,false,1000", "true,true,900"})
    void aLockingReadWaitsForTheOutcomeAndReadsAgain(boolean explicit, boolean commits, int seen) throws Exception {
        Actor holder = holding(take100(1));
        Future<List<Integer>> read = begin("reader").waitsIn(() -> read(FIRST + " FOR UPDATE", explicit));

        if (commits) {
            holder.commit();
        } else {
            holder.rollback();
        }
        assertThat(Actor.result(read)).containsExactly(seen);
    }

    @Test
    void aLockingReadAfterAWriteNeverKeepsTheHolderFromRollingBack() throws Exception {
        Actor holder = holding(take100(1));
        Future<List<Integer>> read = begin("reader").waitsIn(() -> {
            try (Connection connection = bank.getConnection()) {
                connection.setAutoCommit(false);
                update(connection, take100(2));
                List<Integer> seen = numbers(connection, FIRST + " FOR UPDATE");
                connection.commit();
                return seen;
            }
        });

        holder.rollback();
        assertThat(Actor.result(read)).containsExactly(1000);
        assertThat(balances(database)).startsWith(1000, 900);
    }

    @Test
    void aJoinWaitsForEachOfItsTables() throws Exception {
        database.execute(
                "CREATE TABLE card (id INT PRIMARY KEY, owner INT, cap INT)", "INSERT INTO card VALUES (7, 1, 50)");
        String join = "SELECT a.balance + c.cap FROM account a JOIN card c ON c.owner = a.id FOR UPDATE";
        for (String write : List.of(take100(1), "UPDATE card SET cap = 0")) {
            Actor holder = holding(write);
            Actor reader = begin("reader");
            Future<List<Integer>> read = reader.waitsIn(() -> read(join, true));
            holder.rollback();
            assertThat(Actor.result(read)).containsExactly(1050);
            reader.commit();
        }
    }

    @Test
    void theLockOfAReadIsKeptToTheEnd() throws Exception {
        Actor reader = begin("reader");
        reader.run(() -> read(FIRST + " FOR UPDATE", true));
        Future<Integer> write = begin("writer").waitsIn(() -> update(bank, take100(1)));

        reader.commit();
        assertThat(Actor.result(write)).isOne();
    }

    @Test
    void nowaitFailsAtOnce() throws Exception {
        Actor holder = holding(take100(1));
        Actor reader = begin("reader");
        assertThatExceptionOfType(SQLException.class)
                .isThrownBy(() -> reader.run(() -> read(FIRST + " FOR UPDATE NOWAIT", true)))
                .withMessageContaining(holder.xid());
        assertThat(reader.run(() -> read("SELECT balance FROM account WHERE id = 2 FOR UPDATE NOWAIT", true)))
                .containsExactly(1000);
    }

    @Test
    void skipLockedIsRefused() throws Exception {
        holding(take100(1));
        assertThatExceptionOfType(SQLException.class)
                .isThrownBy(() -> begin("reader")
                        .run(() -> read("SELECT id FROM account ORDER BY id FOR UPDATE SKIP LOCKED", true)))
                .matches(refused -> refused.getSQLState().equals("0A000"));
    }
}
