package io.afterimage.systemtests.isolation;

import static io.afterimage.systemtests.Accounts.add;
import static io.afterimage.systemtests.Accounts.awaitNoUndoRows;
import static io.afterimage.systemtests.Accounts.balances;
import static io.afterimage.systemtests.Accounts.take100;
import static io.afterimage.systemtests.Sql.inLocalTransaction;
import static io.afterimage.systemtests.Sql.update;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.afterimage.TransactionOptions;
import io.afterimage.client.Afterimage;
import io.afterimage.systemtests.Clients;
import java.sql.SQLException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class QueuesIT extends OnEachDatabase {

    @Test
    void waitersAreServedInOrderOfArrival() throws Exception {
        Actor holder = holding("UPDATE account SET balance = 9 WHERE id = 1");
        Map<Actor, Future<Integer>> waiters = new LinkedHashMap<>();
        for (int place = 1; place <= 4; place++) {
            String append = "UPDATE account SET balance = balance * 10 + " + place + " WHERE id = 1";
            Actor waiter = begin("waiter " + place);
            waiters.put(waiter, waiter.waitsIn(() -> update(bank, append)));
        }

        holder.commit();
        for (Map.Entry<Actor, Future<Integer>> waiter : waiters.entrySet()) {
            Actor.result(waiter.getValue());
            waiter.getKey().commit();
        }
        assertThat(balances(database)).startsWith(91234);
    }

    @Test
    void aTransactionReentersItsLocksFromAnotherServiceAheadOfWaiters() throws Exception {
        DataSource theirs = Clients.second().dataSource(database.name(), database.dataSource());
        Actor holder = holding(take100(1));
        Future<Integer> waiting = begin("waiter").waitsIn(() -> update(bank, add(1, 1)));

        holder.run(() ->
                Clients.second().transactions().join(holder.transaction().export(), () -> update(theirs, take100(1))));
        holder.run(() -> inLocalTransaction(bank, take100(1)));
        assertThat(balances(database)).startsWith(700);

        holder.rollback();
        Actor.result(waiting);
        assertThat(balances(database)).startsWith(1001);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aDeadlockHasOneVictimWhoIsToldWhy(boolean explicit) throws Exception {
        Actor first = holding(take100(1));
        Actor second = holding(take100(2));
        Future<Integer> firsts =
                first.waitsIn(() -> explicit ? inLocalTransaction(bank, add(2, 100)) : update(bank, add(2, 100)));

        assertThat(assertKeptOut(
                        first,
                        () -> second.run(
                                () -> explicit ? inLocalTransaction(bank, add(1, 100)) : update(bank, add(1, 100)))))
                .containsIgnoringCase("deadlock");
        assertThat(firsts).isNotDone();
        second.commit();
        assertThat(Actor.result(firsts)).isOne();
        first.commit();
        assertThat(balances(database)).containsExactly(900, 1000, 1000);
    }

    @ParameterizedTest
    @ValueSource(strings = {"times out", "is interrupted", "disconnects"})
    void aWaiterLeavesNothingBehindWhenIt(String leaves) throws Exception {
        Actor holder = holding(take100(1));
        Afterimage client =
                leaves.equals("disconnects") ? Clients.connect("afterimage.client.timeout", "10s") : Clients.first();
        DataSource source = client.dataSource(database.name(), database.dataSource());
        Actor waiter = actor(client, leaves.equals("times out") ? IMPATIENT : TransactionOptions.defaults());
        Callable<Integer> both = () -> update(source, "UPDATE account SET balance = 0 WHERE id IN (1, 2)");

        if (leaves.equals("times out")) {
            assertKeptOut(holder, () -> waiter.run(both));
        } else {
            Future<Integer> waiting = waiter.waitsIn(both);
            (leaves.equals("disconnects") ? (Runnable) client::close : (Runnable) waiter::interrupt).run();
            assertThatExceptionOfType(SQLException.class).isThrownBy(() -> Actor.result(waiting));
        }

        holder.commit();
        Actor next = begin(IMPATIENT.withLockTimeout(Duration.ZERO));
        next.run(() -> update(bank, "UPDATE account SET balance = balance + 1"));
        next.commit();
        assertThat(balances(database)).containsExactly(901, 1001, 1001);
        awaitNoUndoRows(database);
    }
}
