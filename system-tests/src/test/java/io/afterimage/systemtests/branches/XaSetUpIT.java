package io.afterimage.systemtests.branches;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.afterimage.GlobalTransaction;
import io.afterimage.Propagation;
import io.afterimage.client.Afterimage;
import io.afterimage.systemtests.Accounts;
import io.afterimage.systemtests.Clients;
import io.afterimage.systemtests.Sql;
import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.DatabaseServer;
import io.afterimage.testsupport.ScratchDatabase;
import java.sql.SQLException;
import java.util.List;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(240)
class XaSetUpIT {

    @Test
    void aPostgresqlWithoutPreparedTransactionsIsToldHowToAllowThem() throws Exception {
        try (DatabaseServer server =
                        DatabaseServer.start(Database.POSTGRESQL_18, List.of("--max_prepared_transactions=0"));
                ScratchDatabase database = Accounts.create(server.scratch(), 1);
                Afterimage client = Clients.connect()) {
            DataSource bank = client.dataSource(
                    database.name(), database.dataSource(), Instance.xaSource(database.url(), database.user()));

            assertThatThrownBy(() -> client.transactions()
                            .call(Propagation.REQUIRED, () -> Sql.update(bank, Accounts.take100(1))))
                    .hasMessageContaining("ALTER SYSTEM SET max_prepared_transactions");

            assertThat(Accounts.balances(database)).containsOnly(1000);
        }
    }

    @Test
    void theSettingWithoutADriversSourceIsRefused() throws SQLException {
        try (ScratchDatabase database = Database.H2.scratch();
                Afterimage client = Clients.connect("afterimage.resource.legacy.mode", " XA ")) {
            assertThatThrownBy(() -> client.dataSource("legacy", database.dataSource()))
                    .hasMessageContaining("XADataSource");
        }
        assertThatThrownBy(() -> Clients.connect("afterimage.resource.legacy.mode", "tcc"))
                .hasMessageContaining("at or xa");
    }

    @Test
    void h2WillDoForDevelopment() throws Exception {
        try (ScratchDatabase database = Accounts.create(Database.H2.scratch(), 2);
                Afterimage client = Clients.connect()) {
            DataSource bank = client.dataSource(
                    database.name(), database.dataSource(), Instance.xaSource(database.url(), database.user()));

            client.transactions().call(Propagation.REQUIRED, () -> Sql.update(bank, Accounts.take100(1)));
            GlobalTransaction undone = Clients.first().transactions().begin();
            client.transactions().join(undone.export(), () -> Sql.update(bank, Accounts.take100(2)));
            undone.rollback();

            assertThat(Accounts.balances(database)).containsExactly(900, 1000);
        }
    }
}
