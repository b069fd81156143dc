package io.afterimage.systemtests.isolation;

import static io.afterimage.systemtests.Accounts.add;
import static io.afterimage.systemtests.Accounts.awaitNoUndoRows;
import static io.afterimage.systemtests.Accounts.balances;
import static io.afterimage.systemtests.Sql.inLocalTransaction;
import static io.afterimage.systemtests.Sql.update;
import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariDataSource;
import io.afterimage.GlobalTransaction;
import io.afterimage.client.Afterimage;
import io.afterimage.systemtests.Accounts;
import io.afterimage.systemtests.Clients;
import io.afterimage.testsupport.ScratchDatabase;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Sixteen threads move money in both directions among ten accounts in two databases, and roll a third of it back. */
class LedgerIT extends OnEachDatabase {
    private static final int THREADS = 16;
    private static final int ACCOUNTS = 10;

    private final AtomicLongArray ledger = new AtomicLongArray(ACCOUNTS);
    private final AtomicInteger committed = new AtomicInteger();
    private final AtomicInteger rolledBack = new AtomicInteger();
    private final AtomicInteger keptOut = new AtomicInteger();
    private final List<DataSource> banks = new ArrayList<>();

    /** Only the lock timeout ends a cycle through a small pool or through the row locks of explicit transactions. */
    @ParameterizedTest(name = "pools of {0}, explicit local transactions: {1}")
    @CsvSource({"20,false,5m,200", "20,true,150ms,20", "4,false,100ms,20", "4,true,100ms,20"})
    void everyBalanceMatchesTheAcknowledgedCommits(int poolSize, boolean explicit, String lockTimeout, int commits)
            throws Exception {
        ExecutorService threads = Executors.newFixedThreadPool(THREADS);
        try (ScratchDatabase east = Accounts.create(kind.scratch(), ACCOUNTS / 2);
                ScratchDatabase west = Accounts.create(kind.scratch(), ACCOUNTS / 2);
                Afterimage client = Clients.connect("afterimage.lock.timeout", lockTimeout)) {
            for (ScratchDatabase side : List.of(east, west)) {
                HikariDataSource pool = side.dataSource(Map.of());
                pool.setMaximumPoolSize(poolSize);
                banks.add(client.dataSource(side.name(), pool));
            }
            List<Callable<Void>> tellers = new ArrayList<>();
            for (int seed = 0; seed < THREADS; seed++) {
                Random random = new Random(seed);
                tellers.add(() -> {
                    for (int i = random.nextInt(3); committed.get() < commits || rolledBack.get() < commits / 3; i++) {
                        transfer(client.transactions().begin(), random, explicit, i % 3 != 2);
                    }
                    return null;
                });
            }
            for (Future<Void> teller : threads.invokeAll(tellers)) {
                Actor.result(teller);
            }

            System.out.printf("%s: %s committed, %s rolled back, %s kept out%n", kind, committed, rolledBack, keptOut);
            assertThat(Stream.concat(balances(east).stream(), balances(west).stream()))
                    .isEqualTo(IntStream.range(0, ACCOUNTS)
                            .mapToObj(account -> 1000 + (int) ledger.get(account))
                            .toList());
            awaitNoUndoRows(east);
            awaitNoUndoRows(west);
        } finally {
            threads.shutdownNow();
        }
    }

    private void transfer(GlobalTransaction transaction, Random random, boolean explicit, boolean commit)
            throws SQLException {
        int from = random.nextInt(ACCOUNTS);
        int to = (from + 1 + random.nextInt(ACCOUNTS - 1)) % ACCOUNTS;
        int amount = 1 + random.nextInt(99);
        try {
            book(from, -amount, explicit);
            book(to, amount, explicit);
        } catch (SQLException e) {
            transaction.rollback();
            // H2 has a short lock timeout of its own.
            if (!Set.of("40001", "HYT00").contains(String.valueOf(e.getSQLState()))) {
                throw e;
            }
            keptOut.incrementAndGet();
            return;
        }
        if (commit) {
            transaction.commit();
            ledger.addAndGet(from, -amount);
            ledger.addAndGet(to, amount);
            committed.incrementAndGet();
        } else {
            transaction.rollback();
            rolledBack.incrementAndGet();
        }
    }

    private void book(int account, int amount, boolean explicit) throws SQLException {
        DataSource side = banks.get(account / (ACCOUNTS / 2));
        String sql = add(account % (ACCOUNTS / 2) + 1, amount);
        assertThat(explicit ? inLocalTransaction(side, sql) : update(side, sql)).isOne();
    }
}
