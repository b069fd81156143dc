package io.afterimage.client.internal;

import static io.afterimage.client.internal.ScriptedCoordinator.state;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.afterimage.CoordinatorUnavailableException;
import io.afterimage.OutcomeUnknownException;
import io.afterimage.StillRollingBackException;
import io.afterimage.TransactionStatus;
import io.afterimage.internal.Transaction;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.CoordinatorMessage;
import io.afterimage.protocol.internal.Reply;
import io.afterimage.protocol.internal.Status;
import java.sql.SQLException;
import java.sql.SQLTransactionRollbackException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OutcomeTest extends EngineFixture {

    private Transaction withABranch() throws SQLException {
        Transaction transaction = begin();
        write(transaction, 1, 1);
        return transaction;
    }

    @ParameterizedTest
    @CsvSource({
        "STATUS_ROLLED_BACK,RolledBackException,ROLLED_BACK",
        "STATUS_ROLLING_BACK,StillRollingBackException,ROLLING_BACK",
        "STATUS_BLOCKED,RollbackBlockedException,BLOCKED",
        "STATUS_UNKNOWN,OutcomeUnknownException,UNKNOWN",
        "STATUS_ACTIVE,OutcomeUnknownException,UNKNOWN"
    })
    void aCommitThatIsNotConfirmedThrowsItsOutcome(Status answer, String exception, TransactionStatus outcome)
            throws SQLException {
        start();
        Transaction transaction = withABranch();
        List<TransactionStatus> heard = new ArrayList<>();
        transaction.onCompletion(heard::add);
        coordinator.once(ClientMessage::hasEnd, message -> state(answer));

        assertThat(catchThrowable(transaction::commit).getClass().getSimpleName())
                .isEqualTo(exception);
        transaction.rollback();
        assertThat(heard).containsExactly(outcome);
    }

    @Test
    void aCommitThatLeftButWasNotAnsweredIsUnknownAndSoIsTheRollbackAfterIt() throws SQLException {
        start("afterimage.client.timeout", "2s");
        Transaction transaction = withABranch();
        Transaction other = withABranch();
        Transaction empty = begin();
        coordinator.once(ClientMessage::hasEnd, message -> {
            coordinator.close();
            return null;
        });

        assertThatExceptionOfType(OutcomeUnknownException.class)
                .isThrownBy(transaction::commit)
                .withMessageContaining(coordinator.address());
        assertThatExceptionOfType(OutcomeUnknownException.class).isThrownBy(transaction::rollback);
        assertThatExceptionOfType(StillRollingBackException.class)
                .as("a commit that never left")
                .isThrownBy(other::commit);
        assertThatThrownBy(() -> write(empty, 1, 1)).hasCauseInstanceOf(CoordinatorUnavailableException.class);
        empty.rollback();
    }

    @Test
    void aBranchThatIsGrantedAfterTheEndIsNotCommittedLocally() throws Exception {
        start();
        Transaction transaction = begin();
        coordinator.once(ClientMessage::hasAcquire, message -> null);
        CompletableFuture<Throwable> write =
                CompletableFuture.supplyAsync(() -> catchThrowable(() -> write(transaction, 1, 1)));
        long request = awaitMessages(ClientMessage::hasAcquire, 1).get(0).getRequestId();

        transaction.rollback();
        coordinator.send(
                CoordinatorMessage.newBuilder().setReply(Reply.newBuilder().setRequestId(request)));

        assertThat(write.get()).isInstanceOf(SQLTransactionRollbackException.class);
        assertThat(coordinator.received(ClientMessage::hasEnd).get(0).getEnd().hasBegin())
                .isTrue();
    }
}
