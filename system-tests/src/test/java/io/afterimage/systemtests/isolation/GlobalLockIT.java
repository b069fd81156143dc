package io.afterimage.systemtests.isolation;

import static io.afterimage.systemtests.Accounts.add;
import static io.afterimage.systemtests.Accounts.balances;
import static io.afterimage.systemtests.Accounts.take100;
import static io.afterimage.systemtests.Accounts.undoRows;
import static io.afterimage.systemtests.Sql.inLocalTransaction;
import static io.afterimage.systemtests.Sql.numbers;
import static io.afterimage.systemtests.Sql.update;
import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.GlobalTransactionManager;
import io.afterimage.Work;
import io.afterimage.client.Afterimage;
import io.afterimage.systemtests.Clients;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;

class GlobalLockIT extends OnEachDatabase {
    private final GlobalTransactionManager transactions = Clients.first().transactions();

    @Test
    void aLocalWriteWaitsRunsAgainAndKeepsNothing() throws Exception {
        Actor holder = holding(take100(1));
        Future<Integer> write = actor(Clients.first(), null)
                .waitsIn(() -> transactions.callWithLocks(() -> {
                    assertThat(transactions.current()).isEmpty();
                    return update(bank, add(1, 5));
                }));

        holder.rollback();
        assertThat(Actor.result(write)).isOne();
        assertThat(balances(database)).startsWith(1005);
        assertThat(undoRows(database)).isZero();
        assertThat(begin(IMPATIENT).run(() -> update(bank, take100(1)))).isOne();
    }

    @Test
    void anExplicitLocalTransactionWaitsOrGivesWay() throws Exception {
        Actor local = actor(Clients.first(), null);
        Callable<Integer> deposit = () -> transactions.callWithLocks(() -> inLocalTransaction(bank, add(1, 5)));

        Actor committing = holding(take100(1));
        Future<Integer> served = local.waitsIn(deposit);
        committing.commit();
        assertThat(Actor.result(served)).isOne();

        Actor failing = holding(take100(1));
        Future<Integer> refused = local.waitsIn(deposit);
        failing.rollback();
        assertKeptOut(failing, () -> Actor.result(refused));
        assertThat(balances(database)).startsWith(905);
    }

    @Test
    void aLocalLockingReadSeesOnlyWhatIsGloballyCommitted() throws Exception {
        Actor holder = holding(take100(1));
        Work<List<Integer>, SQLException> read =
                () -> numbers(bank, "SELECT balance FROM account WHERE id = 1 FOR UPDATE");
        assertKeptOut(holder, () -> transactions.callWithLocks(Duration.ofMillis(50), read));
        Future<List<Integer>> patient = actor(Clients.first(), null).waitsIn(() -> transactions.callWithLocks(read));

        holder.rollback();
        assertThat(Actor.result(patient)).containsExactly(1000);
    }

    @Test
    void alwaysLockCoversAForgottenAnnotation() throws Exception {
        Actor holder = holding(take100(1));
        try (Afterimage careful = Clients.connect("afterimage.resource." + database.name() + ".always-lock", "true")) {
            DataSource source = careful.dataSource(database.name(), database.dataSource());
            Future<Integer> write = actor(careful, null).waitsIn(() -> update(source, add(1, 5)));

            holder.rollback();
            assertThat(Actor.result(write)).isOne();
            assertThat(balances(database)).startsWith(1005);
        }
    }
}
