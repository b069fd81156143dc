package io.afterimage.systemtests.transactions;

import static io.afterimage.systemtests.Accounts.balances;
import static io.afterimage.systemtests.Accounts.take100;
import static io.afterimage.systemtests.Sql.update;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.afterimage.GlobalTransaction;
import io.afterimage.GlobalTransactionException;
import io.afterimage.GlobalTransactionManager;
import io.afterimage.JoinRefusedException;
import io.afterimage.RolledBackException;
import io.afterimage.TransactionOptions;
import io.afterimage.systemtests.Clients;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class DetachIT extends OnOneDatabase {
    private final GlobalTransactionManager elsewhere = Clients.second().transactions();

    @Test
    void anotherClientCommitsWhatWasDetached() throws SQLException {
        GlobalTransaction first =
                transactions.begin(TransactionOptions.named("long").withTimeout(Duration.ofDays(30)));
        update(bank, take100(1));
        String ticket = transactions.detach();
        assertThat(transactions.current()).isEmpty();
        assertThatThrownBy(first::rollback).hasMessageContaining("was detached");

        transactions.resume(ticket);
        update(bank, take100(2));
        elsewhere.resume(transactions.detach()).commit();

        assertThat(balances(database)).containsOnly(900);
        assertThatThrownBy(() -> transactions.resume(ticket))
                .isInstanceOf(JoinRefusedException.class)
                .hasMessageContaining("COMMITTED");
    }

    @Test
    void aTicketWithAnotherKeyEndsNothing() throws SQLException {
        transactions.begin();
        update(bank, take100(1));
        String ticket = transactions.detach();

        GlobalTransaction mistaken = elsewhere.resume(ticket.substring(0, ticket.length() - 32) + "0".repeat(32));
        assertThatThrownBy(mistaken::commit).isInstanceOf(GlobalTransactionException.class);
        assertThatThrownBy(() -> elsewhere.resume(mistaken.xid())).hasMessageContaining("malformed");

        elsewhere.resume(ticket).rollback();
        assertThat(balances(database)).containsOnly(1000);
    }

    @Test
    void whatCouldNotCommitIsRolledBackInstead() throws SQLException {
        transactions.begin();
        update(bank, take100(1));
        try (Connection open = bank.getConnection()) {
            open.setAutoCommit(false);
            update(open, take100(2));

            assertThatThrownBy(transactions::detach)
                    .isInstanceOf(RolledBackException.class)
                    .hasMessageContaining("still open");
        }

        assertThat(balances(database)).containsOnly(1000);
        assertThatThrownBy(transactions::detach).isInstanceOf(IllegalStateException.class);
    }
}
