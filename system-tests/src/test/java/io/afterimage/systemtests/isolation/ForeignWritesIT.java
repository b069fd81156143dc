package io.afterimage.systemtests.isolation;

import static io.afterimage.systemtests.Accounts.balances;
import static io.afterimage.systemtests.Accounts.take100;
import static io.afterimage.systemtests.Accounts.undoRows;
import static io.afterimage.systemtests.Sql.inLocalTransaction;
import static io.afterimage.systemtests.Sql.update;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.afterimage.RollbackBlockedException;
import io.afterimage.TransactionStatus;
import io.afterimage.systemtests.Accounts;
import io.afterimage.systemtests.Clients;
import io.afterimage.systemtests.Logs;
import io.afterimage.testsupport.CoordinatorProcess;
import io.afterimage.testsupport.ScratchDatabase;
import java.util.Locale;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;

class ForeignWritesIT extends OnEachDatabase {

    @Test
    void aChangeToAnotherColumnSurvivesTheRollback() throws Exception {
        Actor holder = holding(take100(1));
        database.execute("UPDATE account SET note = 'theirs' WHERE id = 1");

        holder.rollback();
        assertThat(database.query("SELECT balance, note FROM account WHERE id = 1"))
                .containsExactly("1000|theirs");
    }

    @Test
    void aChangeToTheSameColumnBlocksThatBranchAlone() throws Exception {
        database.execute("INSERT INTO account VALUES (424242, 1000, NULL)");
        try (ScratchDatabase other = Accounts.create(kind.scratch(), 1);
                Logs logs = new Logs()) {
            DataSource elsewhere = Clients.first().dataSource(other.name(), other.dataSource());
            Actor holder = begin("holder");
            holder.run(() -> update(elsewhere, take100(1)));
            holder.run(() -> inLocalTransaction(bank, take100(1), take100(424242)));
            holder.run(() -> update(elsewhere, take100(1)));
            database.execute("UPDATE account SET balance = 777777 WHERE id = 424242");

            RollbackBlockedException blocked = catchThrowableOfType(RollbackBlockedException.class, holder::rollback);

            assertThat(blocked.getMessage().toLowerCase(Locale.ROOT)).contains("account", "424242", "balance");
            assertThat(holder.transaction().status()).isEqualTo(TransactionStatus.BLOCKED);
            assertThat(balances(database)).containsExactly(900, 1000, 1000, 777777);
            assertThat(undoRows(database)).isOne();
            assertThat(balances(other)).containsExactly(1000);
            assertKeptOut(holder, () -> begin(IMPATIENT).run(() -> update(bank, take100(1))));
            assertThat(logs.everything() + CoordinatorProcess.shared().output()).doesNotContain("424242", "777777");
        }
    }
}
