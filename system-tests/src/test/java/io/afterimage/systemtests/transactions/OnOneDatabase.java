package io.afterimage.systemtests.transactions;

import static io.afterimage.systemtests.Accounts.eventually;
import static io.afterimage.systemtests.Accounts.undoRows;
import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.GlobalTransaction;
import io.afterimage.GlobalTransactionManager;
import io.afterimage.systemtests.Accounts;
import io.afterimage.systemtests.Clients;
import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.ScratchDatabase;
import java.sql.SQLException;
import java.util.Optional;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;

/** Two accounts in H2, for behaviour that does not depend on the database. */
@Timeout(240)
abstract class OnOneDatabase {
    final GlobalTransactionManager transactions = Clients.first().transactions();
    ScratchDatabase database;
    DataSource bank;

    @BeforeEach
    void createAccounts() throws SQLException {
        database = Accounts.create(Database.H2.scratch(), 2);
        bank = Clients.first().dataSource(database.name(), database.dataSource());
    }

    @AfterEach
    void leavesNothingBehind() throws SQLException {
        Optional<GlobalTransaction> stillBound = transactions.current();
        stillBound.ifPresent(GlobalTransaction::rollback);
        eventually().ignoreExceptions().until(() -> undoRows(database) == 0);
        database.close();
        assertThat(stillBound).isEmpty();
    }
}
