package io.afterimage.systemtests.faults;

import static io.afterimage.systemtests.Accounts.balances;
import static io.afterimage.systemtests.Accounts.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.afterimage.GlobalTransaction;
import io.afterimage.RolledBackException;
import io.afterimage.StillRollingBackException;
import io.afterimage.systemtests.Accounts;
import io.afterimage.systemtests.branches.Instance;
import io.afterimage.testsupport.CoordinatorProcess;
import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.ScratchDatabase;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import javax.sql.XADataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Kills an application or the coordinator while TCC, saga and XA branches stand at each of their steps. Another instance finishes them. */
@Timeout(400)
class BranchCrashIT {
    private static final List<Integer> SETTLED = List.of(
            901, 900, 900, // prepared, then committed
            1000, 1000, 1000, // prepared, then rolled back
            1000, // inside an XA branch
            1000, // inside a try
            1000, // inside an external try
            901, 901, // inside a confirm
            1000, 1000); // inside a compensation

    @TempDir
    Path directory;

    private record Led(
            ScratchDatabase database,
            String toCommit,
            List<String> toRollBack,
            String unprepared,
            List<String> decided) {}

    @Test
    void theApplicationDies() throws Exception {
        String coordinator = CoordinatorProcess.shared().address();
        try (ScratchDatabase postgresql = Accounts.create(Database.POSTGRESQL_18.scratch(), SETTLED.size());
                ScratchDatabase mariadb = Accounts.create(Database.MARIADB.scratch(), SETTLED.size());
                Instance heir = new Instance(coordinator, "afterimage.transaction.rollback-wait", "4m")) {
            List<Led> led = new ArrayList<>();
            try (JavaProcess victim = new JavaProcess(
                    BranchVictim.class,
                    directory.resolve("victim.log"),
                    coordinator,
                    postgresql.name(),
                    postgresql.url(),
                    postgresql.user(),
                    mariadb.name(),
                    mariadb.url(),
                    mariadb.user())) {
                led.add(lead(victim, postgresql));
                led.add(lead(victim, mariadb));
                victim.kill();
            }
            for (Led each : led) {
                inherit(heir, each);
            }
        }
    }

    @Test
    void theCoordinatorDies() throws Exception {
        try (CoordinatorProcess coordinator = CoordinatorProcess.start(Map.of());
                ScratchDatabase database = Accounts.create(Database.POSTGRESQL_18.scratch(), 12)) {
            XADataSource driver = Instance.xaSource(database.url(), database.user());
            List<String> tickets = new ArrayList<>();
            try (Instance first = new Instance(coordinator.address())) {
                BranchVictim.Books books =
                        BranchVictim.Books.open(first, database.name(), database.dataSource(), driver);
                for (int account = 1; account < 12; account += 3) {
                    first.transactions.begin();
                    books.takeFrom(account);
                    tickets.add(first.transactions.detach());
                }
            }
            try (Instance decider = new Instance(coordinator.address(), "afterimage.transaction.rollback-wait", "0")) {
                decider.transactions.resume(tickets.get(0)).commit();
                assertThatThrownBy(decider.transactions.resume(tickets.get(1))::rollback)
                        .isInstanceOf(StillRollingBackException.class);
            }

            coordinator.kill();
            coordinator.restart();

            try (Instance heir = new Instance(coordinator.address(), "afterimage.transaction.rollback-wait", "4m")) {
                BranchVictim.Books.open(heir, database.name(), database.dataSource(), driver);
                heir.transactions.resume(tickets.get(2)).commit();
                heir.transactions.resume(tickets.get(3)).rollback();
                eventually()
                        .untilAsserted(() -> assertThat(balances(database))
                                .containsExactly(901, 900, 900, 1000, 1000, 1000, 901, 900, 900, 1000, 1000, 1000));
                eventually()
                        .until(() -> database.query("SELECT xid FROM afterimage_fence UNION ALL"
                                        + " SELECT gid FROM pg_prepared_xacts WHERE database = current_database()")
                                .isEmpty());
            }
        }
    }

    private static Led lead(JavaProcess victim, ScratchDatabase database) throws IOException {
        String on = " " + database.name() + " ";
        String toCommit = victim.ask("prepared" + on + 1);
        String toRollBack = victim.ask("prepared" + on + 4);
        List<String> decided = List.of(victim.ask("confirming" + on + 10), victim.ask("compensating" + on + 12));
        return new Led(
                database,
                toCommit,
                List.of(toRollBack, victim.ask("trying" + on + 8), victim.ask("calling" + on + 9)),
                victim.ask("unprepared" + on + 7),
                decided);
    }

    private static void inherit(Instance heir, Led led) throws Exception {
        ScratchDatabase database = led.database();
        XADataSource driver = Instance.xaSource(database.url(), database.user());
        assertThat(led.decided()).allMatch(xid -> xid.matches("\\w{26}"));
        GlobalTransaction inDoubt = heir.transactions.resume(led.toCommit());
        inDoubt.commit();
        assertThat(Instance.prepared(driver, inDoubt.xid()))
                .as("while nobody serves the database")
                .isOne();

        BranchVictim.Books books = BranchVictim.Books.open(heir, database.name(), database.dataSource(), driver);
        for (String ticket : led.toRollBack()) {
            heir.transactions.resume(ticket).rollback();
        }
        assertThatThrownBy(heir.transactions.resume(led.unprepared())::commit).isInstanceOf(RolledBackException.class);

        eventually()
                .untilAsserted(() -> assertThat(database.query("SELECT xid FROM afterimage_fence"))
                        .isEmpty());
        eventually().untilAsserted(() -> assertThat(balances(database)).isEqualTo(SETTLED));
        assertThat(books.external().calls).containsExactly("cancel [9] null");
        assertThat(books.tcc().calls).noneMatch(call -> call.contains("[8]"));
        assertThat(books.saga().calls.stream().map(call -> call.split(" ", -1)[1]))
                .containsSubsequence("[13]", "[12]");
        // It would wait for the lock of any branch that is still prepared.
        database.execute("DELETE FROM account");
    }
}
