package io.afterimage.systemtests.isolation;

import static io.afterimage.systemtests.Accounts.awaitNoUndoRows;
import static io.afterimage.systemtests.Accounts.balances;
import static io.afterimage.systemtests.Accounts.take100;
import static io.afterimage.systemtests.Accounts.undoRows;
import static io.afterimage.systemtests.Sql.inLocalTransaction;
import static io.afterimage.systemtests.Sql.update;
import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariDataSource;
import io.afterimage.systemtests.Accounts;
import io.afterimage.systemtests.Clients;
import io.afterimage.testsupport.ScratchDatabase;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.Future;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WriteIsolationIT extends OnEachDatabase {

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theSecondWaitsForTheFirstToCommit(boolean explicit) throws Exception {
        Actor first = holding(take100(1));
        Actor second = begin("second");
        Future<Integer> write =
                second.waitsIn(() -> explicit ? inLocalTransaction(bank, take100(1)) : update(bank, take100(1)));
        assertThat(balances(database)).startsWith(900);

        first.commit();
        assertThat(Actor.result(write)).isOne();
        second.commit();
        assertThat(balances(database)).startsWith(800);
        awaitNoUndoRows(database);
    }

    @Test
    void anAutoCommitStatementGivesWayToARollbackAndRunsAgainUnseen() throws Exception {
        Actor first = holding(take100(1));
        Actor second = begin("second");
        Future<Integer> write = second.waitsIn(() -> update(bank, take100(1)));

        first.rollback();
        assertThat(Actor.result(write)).isOne();
        assertThat(balances(database)).startsWith(900);
        second.rollback();
        assertThat(balances(database)).startsWith(1000);
    }

    @Test
    void theStatementThatRunsAgainMatchesTheRestoredRows() throws Exception {
        Actor first = holding(take100(1));
        Actor second = begin("second");
        Future<Integer> write =
                second.waitsIn(() -> update(bank, "UPDATE account SET balance = 0 WHERE balance < 1000"));

        first.rollback();
        assertThat(Actor.result(write)).isZero();
        second.commit();
        assertThat(balances(database)).containsExactly(1000, 1000, 1000);
    }

    @Test
    void anExplicitLocalTransactionGivesWayAndIsToldToWhom() throws Exception {
        Actor first = holding(take100(1));
        Actor second = begin("second");
        Future<Integer> write = second.waitsIn(() -> inLocalTransaction(bank, take100(2), take100(1)));

        first.rollback();
        assertThat(assertKeptOut(first, () -> Actor.result(write)))
                .containsIgnoringCase("account")
                .contains("holder")
                .containsPattern("\\d+ ms");
        second.commit();
        assertThat(balances(database)).containsExactly(1000, 1000, 1000);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void nothingCommitsLocallyWithoutItsLocks(boolean explicit) throws Exception {
        Actor first = holding(take100(1));
        Actor second = begin(IMPATIENT);
        String all = "UPDATE account SET balance = 0";

        assertThat(assertKeptOut(
                        first, () -> second.run(() -> explicit ? inLocalTransaction(bank, all) : update(bank, all))))
                .contains("afterimage.lock.timeout");
        assertThat(balances(database)).containsExactly(900, 1000, 1000);
        assertThat(undoRows(database)).isOne();
    }

    @Test
    void aRollbackFindsAConnectionWhileWaitersHoldTheWholePool() throws Exception {
        try (ScratchDatabase small = Accounts.create(kind.scratch(), 1)) {
            HikariDataSource pool = small.dataSource(Map.of());
            pool.setMaximumPoolSize(1);
            pool.setConnectionTimeout(Duration.ofMinutes(5).toMillis());
            DataSource source = Clients.first().dataSource(small.name(), pool);
            Actor first = begin("first");
            first.run(() -> update(source, take100(1)));
            Actor second = begin("second");
            Future<Integer> write = second.waitsIn(() -> update(source, take100(1)));

            first.rollback();
            assertThat(Actor.result(write)).isOne();
            second.commit();
            assertThat(balances(small)).containsExactly(900);
        }
    }
}
