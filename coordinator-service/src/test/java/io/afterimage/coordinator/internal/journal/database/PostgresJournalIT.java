package io.afterimage.coordinator.internal.journal.database;

import static io.afterimage.coordinator.internal.testing.Messages.commit;
import static io.afterimage.protocol.internal.Status.STATUS_COMMITTED;
import static io.afterimage.protocol.internal.Status.STATUS_UNKNOWN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.afterimage.coordinator.internal.testing.Servers;
import io.afterimage.coordinator.internal.testing.WireClient;
import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.DatabaseServer;
import io.afterimage.testsupport.ScratchDatabase;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PostgresJournalIT extends DatabaseJournalContract {
    PostgresJournalIT() {
        super(Database.POSTGRESQL_15);
    }

    @Test
    void aCoordinatorWaitsForItsDatabaseAndComesBackWithIt(@TempDir Path directory) throws Exception {
        try (DatabaseServer server = DatabaseServer.start(Database.POSTGRESQL_15);
                Servers servers = new Servers()) {
            ScratchDatabase own = server.scratch();
            String[] settings = {"database.url", own.url(), "database.user", own.user()};
            assertThatThrownBy(() -> servers.start(
                            directory,
                            "database.url",
                            own.url(),
                            "database.user",
                            "nobody",
                            "database.password",
                            "a secret"))
                    .hasMessageContaining("database.url")
                    .hasMessageNotContaining("a secret");
            Servers.Running running = servers.start(directory, settings);
            WireClient client = servers.connect(running);
            client.succeed(commit(1).setBegin(client.begin(1)));

            server.stop();
            assertThat(client.send(commit(2).setBegin(client.begin(2)))).failsWithin(Duration.ofMinutes(1));
            Servers.Running standby = servers.start(directory, settings);
            assertThat(standby.server().notReadyBecause()).contains("cannot write its journal");
            standby.server().close();
            server.restart();
            await().atMost(Duration.ofMinutes(1))
                    .until(() -> running.server().notReadyBecause().isEmpty());
            assertThat(servers.connect(running).statusOf(1)).isEqualTo(STATUS_COMMITTED);
            assertThat(servers.connect(running).statusOf(2)).isEqualTo(STATUS_UNKNOWN);
        }
    }
}
