package io.afterimage.systemtests.transactions;

import static io.afterimage.systemtests.Accounts.balances;
import static io.afterimage.systemtests.Accounts.take100;
import static io.afterimage.systemtests.Sql.update;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.afterimage.GlobalTransaction;
import io.afterimage.GlobalTransactionManager;
import io.afterimage.JoinRefusedException;
import io.afterimage.Propagation;
import io.afterimage.PropagationException;
import io.afterimage.RolledBackException;
import io.afterimage.TransactionStatus;
import io.afterimage.systemtests.Clients;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Locale;
import java.util.Map;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PropagationIT extends OnOneDatabase {

    private String takeFromSecond() throws SQLException {
        update(bank, take100(2));
        return transactions.current().map(GlobalTransaction::xid).orElse("none");
    }

    @ParameterizedTest
    @CsvSource({
        "REQUIRED,same,1000",
        "SUPPORTS,same,1000",
        "MANDATORY,same,1000",
        "REQUIRES_NEW,other,900",
        "NOT_SUPPORTED,none,900"
    })
    void insideATransactionThatRollsBack(Propagation propagation, String runsIn, int left) throws SQLException {
        GlobalTransaction outer = transactions.begin();
        String xid = transactions.call(propagation, this::takeFromSecond);
        update(bank, take100(1));
        outer.rollback();

        assertThat(xid.equals("none") ? xid : xid.equals(outer.xid()) ? "same" : "other")
                .isEqualTo(runsIn);
        assertThat(balances(database)).containsExactly(1000, left);
    }

    @ParameterizedTest
    @CsvSource({"REQUIRED,1000", "REQUIRES_NEW,1000", "SUPPORTS,900", "NOT_SUPPORTED,900", "NEVER,900"})
    void withoutATransactionWorkThatThrows(Propagation propagation, int left) throws SQLException {
        IOException failure = new IOException("checked");
        assertThatThrownBy(() -> transactions.call(propagation, () -> {
                    takeFromSecond();
                    throw failure;
                }))
                .isSameAs(failure);
        assertThat(balances(database)).containsExactly(1000, left);
    }

    @Test
    void mandatoryAndNeverRefuseWithoutRunningOrMarking() throws SQLException {
        assertThatExceptionOfType(PropagationException.class)
                .isThrownBy(() -> transactions.call(Propagation.MANDATORY, this::takeFromSecond));
        transactions.call(Propagation.REQUIRED, () -> {
            assertThatExceptionOfType(PropagationException.class)
                    .isThrownBy(() -> transactions.call(Propagation.NEVER, this::takeFromSecond));
            return update(bank, take100(1));
        });
        assertThat(balances(database)).containsExactly(900, 1000);
    }

    @ParameterizedTest
    @CsvSource({"REQUIRED,ROLLED_BACK,1000", "REQUIRES_NEW,COMMITTED,900"})
    void aSwallowedFailureDoomsOnlyTheTransactionThatItLeft(Propagation inner, TransactionStatus outcome, int left)
            throws SQLException {
        GlobalTransaction outer = transactions.begin();
        update(bank, take100(1));
        assertThatIllegalStateException()
                .isThrownBy(() -> transactions.call(inner, () -> {
                    takeFromSecond();
                    throw new IllegalStateException();
                }));

        assertThat(catchThrowable(outer::commit) instanceof RolledBackException)
                .isEqualTo(outcome == TransactionStatus.ROLLED_BACK);
        assertThat(outer.status()).isEqualTo(outcome);
        assertThat(balances(database)).containsExactly(left, 1000);
    }

    @Test
    void beginDoesNotNest() {
        GlobalTransaction outer = transactions.begin();
        assertThatIllegalStateException().isThrownBy(transactions::begin).withMessageContaining(outer.xid());
        outer.commit();
    }

    @Test
    void anotherServiceJoinsByXid() throws SQLException {
        DataSource theirs = Clients.second().dataSource(database.name(), database.dataSource());
        GlobalTransactionManager other = Clients.second().transactions();
        GlobalTransaction transaction = transactions.begin();

        other.join(" " + transaction.export().toLowerCase(Locale.ROOT) + "\r\n", () -> {
            assertThatIllegalStateException().isThrownBy(other.current().orElseThrow()::commit);
            return update(theirs, take100(1));
        });

        assertThat(other.current()).isEmpty();
        assertThat(balances(database)).containsExactly(900, 1000);
        transaction.rollback();
        assertThat(balances(database)).containsExactly(1000, 1000);
    }

    @Test
    void aParticipantsFailureDoomsTheTransactionEvenIfItIsSwallowed() throws SQLException {
        GlobalTransaction transaction = transactions.begin();
        update(bank, take100(1));
        assertThatThrownBy(() -> Clients.second().transactions().join(transaction.export(), () -> {
                    throw new IOException("a row value");
                }))
                .isInstanceOf(IOException.class);

        assertThat(transaction.status()).isEqualTo(TransactionStatus.ROLLBACK_ONLY);
        assertThatExceptionOfType(RolledBackException.class)
                .isThrownBy(transaction::commit)
                .withMessageContaining("IOException")
                .withMessageNotContaining("a row value");
        assertThat(balances(database)).containsExactly(1000, 1000);
    }

    @Test
    void aParticipantThatLeavesALocalTransactionOpenDoomsTheTransaction() throws SQLException {
        DataSource theirs = Clients.second().dataSource(database.name(), database.dataSource());
        GlobalTransaction transaction = transactions.begin();
        try (Connection connection = theirs.getConnection()) {
            connection.setAutoCommit(false);
            assertThatThrownBy(() -> Clients.second()
                            .transactions()
                            .join(transaction.export(), () -> update(connection, take100(1))))
                    .hasMessageContaining(database.name());
            assertThatExceptionOfType(RolledBackException.class).isThrownBy(transaction::commit);
        }
        assertThat(balances(database)).containsExactly(1000, 1000);
    }

    @Test
    void aBadXidIsRefusedWithItsReasonAndNothingRuns() throws SQLException {
        GlobalTransaction finished = transactions.begin();
        finished.export();
        finished.commit();

        Map.of(
                        "<script>",
                        JoinRefusedException.Reason.MALFORMED,
                        "",
                        JoinRefusedException.Reason.MALFORMED,
                        "Z".repeat(26),
                        JoinRefusedException.Reason.UNKNOWN,
                        finished.xid(),
                        JoinRefusedException.Reason.FINISHED)
                .forEach((xid, reason) -> assertThatExceptionOfType(JoinRefusedException.class)
                        .isThrownBy(() -> transactions.join(xid, this::takeFromSecond))
                        .withMessageNotContaining("<script>")
                        .extracting(JoinRefusedException::reason)
                        .isEqualTo(reason));
        assertThat(balances(database)).containsExactly(1000, 1000);
    }
}
