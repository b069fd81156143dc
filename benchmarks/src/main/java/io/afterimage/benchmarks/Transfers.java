package io.afterimage.benchmarks;

import io.afterimage.benchmarks.engine.AfterimageEngine;
import io.afterimage.benchmarks.engine.Engine;
import io.afterimage.benchmarks.engine.HoldingTime;
import io.afterimage.benchmarks.engine.PlainEngine;
import io.afterimage.testsupport.DatabaseServer;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;
import javax.sql.DataSource;

/** The plain-Java scenarios, for one engine on one database server. */
final class Transfers implements AutoCloseable {
    private static final String DEBIT = "UPDATE account SET balance = balance - ? WHERE id = ?";
    private static final String CREDIT = "UPDATE account SET balance = balance + ? WHERE id = ?";
    private static final String FEE = "UPDATE account SET balance = balance - ? WHERE id <= ?";
    private static final int SERVICE_MILLIS = 50;
    private static final int OUTSIDE_ROUNDS = 20;

    private final String name;
    private final Engine engine;
    private final Accounts accounts;
    private final HoldingTime heldToTheEnd = new HoldingTime();
    private final DataSource debitPool;
    private final DataSource creditPool;
    private final DataSource debit;
    private final DataSource credit;

    Transfers(String name, Engine engine, DatabaseServer server, long coordinatorPid) throws Exception {
        this.name = name;
        this.engine = engine;
        this.accounts = new Accounts(server, name, engine::backlog, coordinatorPid);
        this.debitPool = accounts.debit.pool();
        this.creditPool = accounts.credit.pool();
        this.debit = engine.connect(accounts.debit.database(), debitPool, heldToTheEnd);
        this.credit = engine.connect(accounts.credit.database(), creditPool, new HoldingTime());
    }

    /** Both outcomes, so that no scenario runs on cold code. */
    void warmUp(Duration duration) throws Exception {
        Scenario other = engine instanceof PlainEngine ? Scenario.UNIFORM16 : Scenario.ROLLBACK16;
        // Without coordination little runs that the others do not run too.
        Load.warmUp(
                engine instanceof PlainEngine ? duration.dividedBy(10) : duration,
                () -> transaction(ThreadLocalRandom.current().nextInt(4) == 0 ? other : Scenario.UNIFORM16));
    }

    /** Nothing if the scenario does not apply to this engine. */
    List<Measurement> measure(Scenario scenario, Duration duration) throws Exception {
        if (scenario == Scenario.HELD && (name.equals(Report.OURS) || name.equals(Report.XA))) {
            printHoldingTimes();
        } else if (scenario == Scenario.OUTSIDE && engine instanceof AfterimageEngine) {
            return outside(duration);
        }
        return scenario.hasOwnProcedure() || (!scenario.commits && engine instanceof PlainEngine)
                ? List.of()
                : List.of(accounts.measure(scenario, lengthOfTurn(scenario, duration), () -> transaction(scenario)));
    }

    /** Only a rate that includes the wait for clean-up needs a long turn. */
    private Duration lengthOfTurn(Scenario scenario, Duration duration) {
        boolean cleansUp = name.equals(Report.OURS) || name.equals(Report.SEATA);
        return scenario.isBulk() || (cleansUp && !scenario.isLatency()) ? duration : duration.dividedBy(3);
    }

    private void transaction(Scenario scenario) throws Exception {
        engine.begin();
        try {
            if (scenario.isBulk()) {
                update(debit, FEE, Bank.ACCOUNTS, Bank.ACCOUNTS);
            } else {
                transfer(debit, credit, scenario.accounts);
            }
        } catch (SQLException | RuntimeException e) {
            engine.rollback();
            throw e;
        }
        if (scenario.commits) {
            engine.commit();
        } else {
            engine.rollback();
        }
    }

    private static void transfer(DataSource from, DataSource to, int accounts) throws SQLException {
        update(from, DEBIT, 1 + ThreadLocalRandom.current().nextInt(accounts), 1);
        update(to, CREDIT, 1 + ThreadLocalRandom.current().nextInt(accounts), 1);
    }

    private static void update(DataSource source, String sql, long id, int rows) throws SQLException {
        try (Connection connection = source.getConnection();
                PreparedStatement statement = connection.prepareStatement(sql)) {
            statement.setLong(1, 1);
            statement.setLong(2, id);
            if (statement.executeUpdate() != rows) {
                throw new SQLException("The update did not find its " + rows + " rows");
            }
        }
    }

    /** The difference is smaller than the machine's drift, so the two take many short turns on the same pools. */
    private List<Measurement> outside(Duration duration) throws Exception {
        Load.Work[] ways = {
            () -> transfer(debitPool, creditPool, Bank.ACCOUNTS), () -> transfer(debit, credit, Bank.ACCOUNTS)
        };
        Duration turn = duration.dividedBy(OUTSIDE_ROUNDS);
        long[] done = new long[2];
        long[] failed = new long[2];
        long before = accounts.credit.total();
        long warming = Load.run(Bank.THREADS, duration.dividedBy(2), Integer.MAX_VALUE, ways[1])
                .latencies()
                .size();
        for (int round = 0; round < 2 * OUTSIDE_ROUNDS; round++) {
            int way = (round + 1) / 2 % 2;
            Load.Tally tally = Load.run(Bank.THREADS, turn, Integer.MAX_VALUE, ways[way]);
            done[way] += tally.latencies().size();
            failed[way] += tally.failed();
        }
        boolean exact = accounts.credit.total() - before == warming + done[0] + done[1];
        return IntStream.range(0, 2)
                .mapToObj(way -> new Measurement(
                        accounts.debit.database().database(),
                        way == 0 ? Report.PLAIN : name,
                        Scenario.OUTSIDE,
                        done[way] * 1e9 / duration.toNanos(),
                        Double.NaN,
                        failed[way],
                        exact))
                .toList();
    }

    /** A bare connection asks for the first row as soon as the write has returned, and notes when it gets it. */
    private void printHoldingTimes() throws Exception {
        int runs = 40;
        long connectionNanos = 0;
        long rowNanos = 0;
        long wholeNanos = 0;
        ExecutorService rival = Executors.newSingleThreadExecutor();
        heldToTheEnd.takeNanos();
        try {
            for (int i = 0; i < runs; i++) {
                engine.begin();
                long start = System.nanoTime();
                update(debit, DEBIT, 1, 1);
                long written = System.nanoTime();
                Future<Long> freed = rival.submit(() -> {
                    accounts.debit.database().query("SELECT balance FROM account WHERE id = 1 FOR UPDATE");
                    return System.nanoTime();
                });
                Thread.sleep(SERVICE_MILLIS);
                update(credit, CREDIT, 1, 1);
                engine.commit();
                wholeNanos += System.nanoTime() - start;
                connectionNanos += Math.max(written - start, heldToTheEnd.takeNanos());
                rowNanos += freed.get() - start;
            }
        } finally {
            rival.shutdown();
        }
        System.out.printf(
                Locale.ROOT,
                "%-13s %-10s %-13s transaction %.1f ms, first connection held %.1f ms, its row free after %.1f ms%n",
                accounts.debit.database().database(),
                name,
                Scenario.HELD,
                wholeNanos / 1e6 / runs,
                connectionNanos / 1e6 / runs,
                rowNanos / 1e6 / runs);
    }

    @Override
    public void close() throws SQLException {
        engine.close();
        accounts.close();
    }
}
