package io.afterimage.systemtests.faults;

import static io.afterimage.systemtests.Accounts.eventually;
import static io.afterimage.systemtests.Sql.update;
import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.client.Afterimage;
import io.afterimage.systemtests.Accounts;
import io.afterimage.systemtests.Clients;
import io.afterimage.testsupport.CoordinatorProcess;
import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.DatabaseServer;
import io.afterimage.testsupport.ScratchDatabase;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Moves money between PostgreSQL and MariaDB while processes are killed and paused, then holds every transfer against the
 * tellers' ledgers. For a long run, give {@code -Dbank.faults} and {@code -Dbank.transfers}, which count for each journal.
 */
class BankIT {
    private static final Integer FAULTS = Integer.getInteger("bank.faults");
    private static final int TRANSFERS = Integer.getInteger("bank.transfers", 200);
    private static final long SEED = Long.getLong("bank.seed", 1);
    /** In a long run, some pauses outlast all of the tellers' timeouts. */
    private static final int LONGEST_PAUSE_MILLIS = FAULTS == null ? 2500 : 8000;
    /** More than can have been on their way when a fault struck. */
    private static final int PROOF_OF_LIFE = 10;

    private static List<DatabaseServer> servers;

    private enum Fault {
        KILL_COORDINATOR,
        PAUSE_COORDINATOR,
        KILL_TELLER,
        PAUSE_TELLER,
        KILL_DATABASE
    }

    @TempDir(cleanup = CleanupMode.ON_SUCCESS)
    Path directory;

    private final Random random = new Random(SEED);
    private final Map<Fault, List<Long>> failoverMillis = new TreeMap<>();

    @BeforeAll
    static void startDatabases() {
        servers = List.of(DatabaseServer.start(Database.POSTGRESQL_18), DatabaseServer.start(Database.MARIADB));
    }

    @AfterAll
    static void stopDatabases() {
        servers.forEach(DatabaseServer::close);
    }

    static Stream<Coordinators.Journal> journals() {
        return Stream.of(System.getProperty("bank.journals", FAULTS == null ? "file" : "file,cluster,database")
                        .split(","))
                .map(name -> Coordinators.Journal.valueOf(name.strip().toUpperCase(Locale.ROOT)));
    }

    @ParameterizedTest
    @MethodSource("journals")
    void noTransferIsLostOrLeftHalfDone(Coordinators.Journal journal) throws Exception {
        List<Fault> faults = plan(journal);
        try (Coordinators coordinators = Coordinators.start(journal);
                Bank bank = new Bank(coordinators.addresses(), servers, directory)) {
            for (int done = 0; done < faults.size(); done++) {
                awaitTransfers(bank, (long) TRANSFERS * (done + 1) / (faults.size() + 1));
                report(journal, "fault " + (done + 1) + " of " + faults.size() + ", " + faults.get(done));
                inflict(faults.get(done), coordinators, bank);
            }
            awaitTransfers(bank, TRANSFERS);
            bank.stopTransfers();

            Ledger ledger = bank.ledger();
            report(
                    journal,
                    faults.size() + " faults "
                            + faults.stream()
                                    .collect(Collectors.groupingBy(
                                            fault -> fault, TreeMap::new, Collectors.counting())));
            report(journal, ledger.outcomes().size() + " transfers " + ledger.counts());
            failoverMillis.forEach((fault, millis) -> report(
                    journal,
                    "ms from " + fault + " to " + PROOF_OF_LIFE + " new commits "
                            + millis.stream().sorted().toList()));
            audit(bank, ledger, coordinators);
            report(journal, "every transfer is as the ledger says; no undo row or lock is left");
        }
    }

    /** A short run has each fault once, and those that do not touch the journal only with the first. */
    private List<Fault> plan(Coordinators.Journal journal) {
        if (FAULTS == null && journal != Coordinators.Journal.FILE) {
            return List.of(Fault.PAUSE_COORDINATOR, Fault.KILL_COORDINATOR);
        }
        List<Fault> faults = IntStream.range(0, FAULTS == null ? Fault.values().length : FAULTS)
                .mapToObj(i -> Fault.values()[i % Fault.values().length])
                .collect(Collectors.toCollection(ArrayList::new));
        Collections.shuffle(faults, random);
        return faults;
    }

    private static void report(Coordinators.Journal journal, String line) {
        System.out.println("Bank, " + journal + " journal: " + line);
    }

    /** Also waits for new commits, which show that the bank has got over the last fault. */
    private static void awaitTransfers(Bank bank, long total) throws IOException {
        Ledger ledger = bank.ledger();
        do {
            long enough = ledger.count(Ledger.Outcome.COMMITTED) + PROOF_OF_LIFE;
            ledger = eventually()
                    .pollInSameThread()
                    .pollDelay(Duration.ofMillis(200))
                    .pollInterval(Duration.ofMillis(200))
                    .until(bank::ledger, later -> later.count(Ledger.Outcome.COMMITTED) >= enough);
        } while (ledger.outcomes().size() < total);
    }

    private void inflict(Fault fault, Coordinators coordinators, Bank bank) throws Exception {
        int which = random.nextInt(2);
        int pause = 500 + random.nextInt(LONGEST_PAUSE_MILLIS - 500);
        switch (fault) {
            case KILL_COORDINATOR -> {
                CoordinatorProcess leader = coordinators.leader();
                failOver(fault, leader::kill, coordinators, bank);
                leader.launch();
                coordinators.awaitAll();
            }
            case PAUSE_COORDINATOR -> {
                CoordinatorProcess leader = coordinators.leader();
                failOver(fault, leader::pause, coordinators, bank);
                Thread.sleep(coordinators.canFailOver() ? 0 : pause);
                leader.resume();
            }
            case KILL_TELLER -> {
                bank.teller(which).kill();
                bank.startTeller(which);
            }
            case PAUSE_TELLER -> {
                bank.teller(which).pause();
                Thread.sleep(pause);
                bank.teller(which).resume();
            }
            case KILL_DATABASE -> {
                servers.get(which).kill();
                servers.get(which).restart();
            }
        }
    }

    /** Where there are other nodes, commits must flow again while the leader is still out. */
    private void failOver(Fault fault, Runnable strike, Coordinators coordinators, Bank bank) throws IOException {
        long start = System.nanoTime();
        strike.run();
        if (coordinators.canFailOver()) {
            awaitTransfers(bank, 0);
            failoverMillis
                    .computeIfAbsent(fault, key -> new ArrayList<>())
                    .add(TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start));
        }
    }

    private static void audit(Bank bank, Ledger ledger, Coordinators coordinators) throws SQLException {
        bank.sides().forEach(Accounts::awaitNoUndoRows);
        assertThat(ledger.discrepancies(
                        entries(bank.sides().get(0)), entries(bank.sides().get(1))))
                .isEmpty();
        try (Afterimage auditor = Clients.connectTo(coordinators.addresses())) {
            for (ScratchDatabase side : bank.sides()) {
                assertThat(
                                side.query(
                                        "SELECT id, balance FROM account a"
                                                + " WHERE balance <> 1000 + (SELECT COALESCE(SUM(amount), 0) FROM entry e WHERE e.account = a.id)"))
                        .as("balances that differ from their entries")
                        .isEmpty();
                DataSource source = auditor.dataSource(side.name(), side.dataSource());
                auditor.transactions()
                        .callWithLocks(Clients.PATIENCE, () -> update(source, "UPDATE account SET note = 'audited'"));
            }
        }
    }

    private static Map<Long, Integer> entries(ScratchDatabase side) throws SQLException {
        return side.query("SELECT transfer, amount FROM entry").stream()
                .map(row -> row.split("\\|", -1))
                .collect(Collectors.toMap(row -> Long.valueOf(row[0]), row -> Integer.valueOf(row[1])));
    }
}
