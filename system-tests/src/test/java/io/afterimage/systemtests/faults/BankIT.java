package io.afterimage.systemtests.faults;

import static io.afterimage.systemtests.Accounts.eventually;
import static io.afterimage.systemtests.Sql.update;
import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.client.Afterimage;
import io.afterimage.systemtests.Accounts;
import io.afterimage.systemtests.Clients;
import io.afterimage.testsupport.CoordinatorProcess;
import io.afterimage.testsupport.ScratchDatabase;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Collectors;
import javax.sql.DataSource;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Moves money between PostgreSQL and MariaDB while processes are killed and paused, then holds every transfer against the
 * tellers' ledgers. It runs until it has seen {@code -Dbank.faults} faults and {@code -Dbank.transfers} transfers.
 */
class BankIT {
    private static final int FAULTS = Integer.getInteger("bank.faults", Fault.values().length);
    private static final int TRANSFERS = Integer.getInteger("bank.transfers", 500);
    private static final long SEED = Long.getLong("bank.seed", 1);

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

    @ParameterizedTest
    @EnumSource
    void noTransferIsLostOrLeftHalfDone(Coordinators.Journal journal) throws Exception {
        try (Coordinators coordinators = Coordinators.start(journal);
                Bank bank = new Bank(coordinators.addresses(), directory)) {
            Map<Fault, Integer> faults = new TreeMap<>();
            List<Fault> deck = new ArrayList<>();
            for (int done = 0; done < FAULTS; done++) {
                awaitTransfers(bank, (long) TRANSFERS * (done + 1) / (FAULTS + 1));
                if (deck.isEmpty()) {
                    deck.addAll(List.of(Fault.values()));
                    Collections.shuffle(deck, random);
                }
                Fault fault = deck.remove(0);
                System.out.printf("Bank, %s journal: fault %d of %d, %s%n", journal, done + 1, FAULTS, fault);
                inflict(fault, coordinators, bank);
                faults.merge(fault, 1, Integer::sum);
            }
            awaitTransfers(bank, TRANSFERS);
            bank.stopTransfers();

            Ledger ledger = bank.ledger();
            System.out.printf(
                    "Bank, %s journal: %d faults %s; %d transfers %s%n",
                    journal, FAULTS, faults, ledger.outcomes().size(), ledger.counts());
            audit(bank, ledger, coordinators);
            System.out.printf(
                    "Bank, %s journal: every transfer is as the ledger says; no undo row or lock is left%n", journal);
        }
    }

    /** Also waits for new commits, which show that the bank has got over the last fault. */
    private static void awaitTransfers(Bank bank, long total) throws IOException {
        Ledger ledger = bank.ledger();
        long enough = ledger.count(Ledger.Outcome.COMMITTED) + 20;
        while (ledger.count(Ledger.Outcome.COMMITTED) < enough
                || ledger.outcomes().size() < total) {
            long commits = ledger.count(Ledger.Outcome.COMMITTED);
            ledger = eventually()
                    .pollDelay(Duration.ofMillis(300))
                    .pollInterval(Duration.ofMillis(300))
                    .until(bank::ledger, later -> later.count(Ledger.Outcome.COMMITTED) > commits);
        }
    }

    private void inflict(Fault fault, Coordinators coordinators, Bank bank) throws Exception {
        int which = random.nextInt(2);
        // Some pauses outlast the tellers' timeouts, and some do not.
        int pause = 500 + random.nextInt(7000);
        switch (fault) {
            case KILL_COORDINATOR -> {
                CoordinatorProcess leader = coordinators.leader();
                leader.kill();
                leader.restart();
            }
            case PAUSE_COORDINATOR -> {
                CoordinatorProcess leader = coordinators.leader();
                leader.pause();
                Thread.sleep(pause);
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
                bank.server(which).kill();
                bank.server(which).restart();
            }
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
