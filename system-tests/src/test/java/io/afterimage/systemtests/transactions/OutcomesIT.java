package io.afterimage.systemtests.transactions;

import static io.afterimage.systemtests.Accounts.add;
import static io.afterimage.systemtests.Accounts.balances;
import static io.afterimage.systemtests.Accounts.eventually;
import static io.afterimage.systemtests.Accounts.take100;
import static io.afterimage.systemtests.Sql.update;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.afterimage.GlobalTransaction;
import io.afterimage.Propagation;
import io.afterimage.RolledBackException;
import io.afterimage.StillRollingBackException;
import io.afterimage.TransactionOptions;
import io.afterimage.TransactionStatus;
import io.afterimage.client.Afterimage;
import io.afterimage.systemtests.Accounts;
import io.afterimage.systemtests.Clients;
import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.ScratchDatabase;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;

class OutcomesIT extends OnOneDatabase {
    private static final TransactionOptions BRIEF =
            TransactionOptions.named("brief").withTimeout(Duration.ofSeconds(3));

    @Test
    void theOutcomeIsReportedOnceToCallbacksAndAgainToWhoeverAsks() throws SQLException {
        List<TransactionStatus> heard = new ArrayList<>();
        GlobalTransaction transaction = transactions.begin();
        transaction.onCompletion(status -> {
            throw new IllegalStateException("This changes nothing.");
        });
        transaction.onCompletion(heard::add);
        update(bank, take100(1));
        assertThat(transaction.status()).isEqualTo(TransactionStatus.ACTIVE);

        transaction.commit();
        transaction.commit();
        assertThatIllegalStateException().isThrownBy(transaction::rollback).withMessageContaining("has committed");
        transaction.onCompletion(heard::add);

        assertThat(heard).containsExactly(TransactionStatus.COMMITTED, TransactionStatus.COMMITTED);
        assertThat(balances(database)).containsExactly(900, 1000);
    }

    @Test
    void rollbackOnlyLetsWorkGoOnAndTurnsTheCommitIntoARollback() throws SQLException {
        GlobalTransaction transaction = transactions.begin();
        update(bank, take100(1));
        transactions.setRollbackOnly();
        update(bank, take100(1));

        assertThatExceptionOfType(RolledBackException.class)
                .isThrownBy(transaction::commit)
                .matches(e -> !e.timedOut());
        assertThat(balances(database)).containsExactly(1000, 1000);
    }

    @Test
    void aTimeoutRollsBackUnaskedEvenPastAnOpenLocalTransactionAndTheLateCommitThrows() throws SQLException {
        transactions.call(Propagation.REQUIRED, () -> update(bank, add(2, 0)));
        GlobalTransaction transaction = transactions.begin(BRIEF);
        update(bank, take100(1));
        try (Connection open = bank.getConnection()) {
            open.setAutoCommit(false);
            update(open, take100(1));

            eventually().until(() -> transaction.status() == TransactionStatus.ROLLED_BACK);
            assertThat(balances(database)).containsExactly(1000, 1000);
            assertThatExceptionOfType(SQLException.class).isThrownBy(open::commit);
        }
        assertThatExceptionOfType(SQLException.class)
                .isThrownBy(() -> update(bank, take100(2)))
                .withMessageContaining("timed out")
                .matches(e -> e.getSQLState().equals("40000"));
        assertThatExceptionOfType(RolledBackException.class)
                .isThrownBy(transaction::commit)
                .matches(RolledBackException::timedOut);
        assertThat(balances(database)).containsExactly(1000, 1000);
    }

    @Test
    void aTransactionThatDidNothingTimesOutToo() {
        GlobalTransaction transaction = transactions.begin(BRIEF.withTimeout(Duration.ofMillis(1)));
        eventually().until(() -> transaction.status() != TransactionStatus.ACTIVE);
        assertThatExceptionOfType(RolledBackException.class)
                .isThrownBy(transaction::commit)
                .matches(RolledBackException::timedOut);
    }

    @Test
    void aCommitWithALocalTransactionStillOpenRollsBackAndNamesTheResource() throws SQLException {
        GlobalTransaction transaction = transactions.begin();
        update(bank, take100(1));
        try (Connection open = bank.getConnection()) {
            open.setAutoCommit(false);
            update(open, take100(1));

            assertThatExceptionOfType(RolledBackException.class)
                    .isThrownBy(transaction::commit)
                    .withMessageContaining(database.name());
            assertThatExceptionOfType(SQLException.class).isThrownBy(open::commit);
        }
        assertThat(balances(database)).containsExactly(1000, 1000);
    }

    @Test
    void aThreadWhoseTransactionAnotherHasEndedWritesNothingUntilItLetsGo() throws Exception {
        GlobalTransaction transaction = transactions.begin();
        update(bank, take100(1));
        CompletableFuture.runAsync(transaction::rollback).get();

        assertThatExceptionOfType(SQLException.class).isThrownBy(() -> update(bank, take100(2)));
        transaction.rollback();
        update(bank, add(2, 1));
        assertThat(balances(database)).containsExactly(1000, 1001);
    }

    @Test
    void aRollbackThatNobodyCanCarryOutYetSaysSoAndFinishesLater() throws SQLException {
        String name = database.name() + "-elsewhere";
        try (ScratchDatabase theirs = Accounts.create(Database.H2.scratch(), 1);
                Afterimage initiator = Clients.connect("afterimage.transaction.rollback-wait", "100ms")) {
            GlobalTransaction transaction = initiator.transactions().begin();
            try (Afterimage participant = Clients.connect()) {
                DataSource source = participant.dataSource(name, theirs.dataSource());
                participant.transactions().join(transaction.export(), () -> update(source, take100(1)));
            }

            assertThatExceptionOfType(StillRollingBackException.class)
                    .isThrownBy(transaction::rollback)
                    .withMessageContaining(name);
            assertThat(balances(theirs)).containsExactly(900);
            initiator.dataSource(name, theirs.dataSource());
            eventually().until(() -> transaction.status() == TransactionStatus.ROLLED_BACK);
            assertThat(balances(theirs)).containsExactly(1000);
        }
    }
}
