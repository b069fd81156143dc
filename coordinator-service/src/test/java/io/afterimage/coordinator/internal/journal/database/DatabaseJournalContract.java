package io.afterimage.coordinator.internal.journal.database;

import static io.afterimage.coordinator.internal.testing.Messages.settings;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.afterimage.coordinator.internal.journal.Journal;
import io.afterimage.coordinator.internal.journal.JournalContract;
import io.afterimage.coordinator.internal.journal.JournalDamagedException;
import io.afterimage.coordinator.internal.testing.Samples;
import io.afterimage.coordinator.internal.testing.WireClient;
import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.ScratchDatabase;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

abstract class DatabaseJournalContract extends JournalContract {
    private final Database product;
    ScratchDatabase database;

    DatabaseJournalContract(Database product) {
        this.product = product;
    }

    @BeforeEach
    void createDatabase() throws SQLException {
        database = product.scratch();
    }

    @Override
    protected Journal open() {

        return new DatabaseJournal(
                settings("database.url", database.url(), "database.user", database.user(), "database.lease", "1s"),
                "active:1",
                SNAPSHOT_FLOOR);
    }

    @Test
    void aStandbyWaitsWhileTheLeaseIsRenewedAndThenFencesItsHolder() throws Exception {
        Journal.Term paused = reopen();
        paused.append(record("before"));
        try (Journal standby = new DatabaseJournal(
                settings("database.url", database.url(), "database.user", database.user(), "database.lease", "2s"),
                "standby:1",
                SNAPSHOT_FLOOR)) {
            await().during(Duration.ofMillis(2500))
                    .atMost(Duration.ofMinutes(1))
                    .pollInSameThread()
                    .until(() -> {
                        paused.confirm();
                        return standby.lead(replayed::add) == null;
                    });
            assertThat(standby.leaderAddress()).isEqualTo("active:1");

            Journal.Term successor = lead(standby);
            assertThat(replayed).containsExactly(record("before"));
            assertThatThrownBy(() -> paused.append(record("stale"))).hasMessageContaining("taken the lease");
            assertThatThrownBy(() -> paused.replaceWith(records -> {})).hasMessageContaining("taken the lease");
            assertThatThrownBy(paused::confirm).hasMessageContaining("taken the lease");
            close();
            successor.append(record("after"));
        }
        journal = open();
        replayed.clear();
        assertThat(journal.lead(replayed::add))
                .as("a lease that was let go is free at once")
                .isNotNull();
        assertThat(replayed).containsExactly(record("before"), record("after"));
    }

    @Test
    void aWriteThatMeetsATakeOverUnderWayIsShutOut() throws Exception {
        Journal.Term old = reopen();
        try (Connection takeOver = database.connect();
                Statement statement = takeOver.createStatement()) {
            takeOver.setAutoCommit(false);
            statement.executeUpdate("UPDATE afterimage_lease SET epoch = epoch + 1");
            CompletableFuture<Void> write = CompletableFuture.runAsync(() ->
                    assertThatThrownBy(() -> old.append(record("stale"))).hasMessageContaining("taken the lease"));
            Thread.sleep(300);
            takeOver.commit();
            WireClient.within(write);
        }
        assertThat(database.query("SELECT COUNT(*) FROM afterimage_journal")).containsExactly("0");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "DELETE FROM afterimage_journal WHERE seq = 0|Record 0",
                "DELETE FROM afterimage_journal WHERE seq = 1|Record 1",
                "UPDATE afterimage_journal SET payload = 'other' WHERE seq = 1|Record 1",
                "DELETE FROM afterimage_lease|afterimage_lease is missing",
                "UPDATE afterimage_lease SET format = 2|format version 2"
            })
    void damageIsNamed(String damage, String message) throws Exception {
        reopen().replaceWith(List.of(record("one"), record("two"))::forEach);
        close();
        database.execute(damage);
        journal = open();
        assertThatThrownBy(() -> journal.lead(replayed::add))
                .isInstanceOf(JournalDamagedException.class)
                .hasMessageContaining(message);
    }

    @Test
    void theSampleOfTheFirstFormatOpens() throws Exception {
        reopen();
        close();
        database.execute("DELETE FROM afterimage_lease");
        database.execute(Samples.databaseRows(product == Database.MARIADB));
        reopen();
        Samples.assertHoldsTheSample(replayed);
    }
}
