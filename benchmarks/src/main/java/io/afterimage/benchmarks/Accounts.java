package io.afterimage.benchmarks;

import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.DatabaseServer;
import io.afterimage.testsupport.ScratchDatabase;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Locale;

/** Two banks, and measurements of work on them that check the balances afterwards. */
final class Accounts implements AutoCloseable {
    private static final Duration LONGEST_CLEAN_UP = Duration.ofSeconds(60);

    @FunctionalInterface
    interface Backlog {
        long of(ScratchDatabase database) throws SQLException;
    }

    final Bank debit;
    final Bank credit;
    private final Database database;
    private final String engine;
    private final Backlog backlog;
    private final long coordinatorPid;

    Accounts(DatabaseServer server, String engine, Backlog backlog, long coordinatorPid) throws SQLException {
        this.debit = new Bank(server);
        this.credit = new Bank(server);
        this.database = server.database();
        this.engine = engine;
        this.backlog = backlog;
        this.coordinatorPid = coordinatorPid;
    }

    /** One run of the work moves one unit, or in a bulk scenario takes one from every account of the first bank. */
    Measurement measure(Scenario scenario, Duration duration, Load.Work work) throws Exception {
        awaitCleanUp();
        long debitBefore = debit.total();
        long creditBefore = credit.total();
        ProcessorTime used = ProcessorTime.now(coordinatorPid);
        long start = System.nanoTime();
        Load.Tally tally = Load.run(scenario.threads, duration, scenario.isBulk() ? 5 : Integer.MAX_VALUE, work);
        boolean clean = awaitCleanUp();
        double seconds = (System.nanoTime() - start) / 1e9;
        long done = tally.latencies().size();
        long commits = scenario.commits ? done : 0;
        boolean exact = clean
                && debitBefore - debit.total() == commits * (scenario.isBulk() ? Bank.ACCOUNTS : 1)
                && credit.total() - creditBefore == (scenario.isBulk() ? 0 : commits);
        System.out.printf(
                Locale.ROOT,
                "%-13s %-10s %-13s %7.0f/s  p50 %7.2f ms  p99 %7.2f ms  failed %d  balances %s  %s%n",
                database,
                engine,
                scenario,
                done / seconds,
                tally.percentileMillis(50),
                tally.percentileMillis(99),
                tally.failed(),
                exact ? "exact" : "WRONG",
                ProcessorTime.now(coordinatorPid).since(used, done));
        return new Measurement(
                database, engine, scenario, done / seconds, tally.percentileMillis(50), tally.failed(), exact);
    }

    private boolean awaitCleanUp() throws SQLException, InterruptedException {
        long end = System.nanoTime() + LONGEST_CLEAN_UP.toNanos();
        while (backlog.of(debit.database()) + backlog.of(credit.database()) > 0) {
            if (System.nanoTime() - end > 0) {
                return false;
            }
            Thread.sleep(20);
        }
        return true;
    }

    @Override
    public void close() throws SQLException {
        debit.close();
        credit.close();
    }
}
