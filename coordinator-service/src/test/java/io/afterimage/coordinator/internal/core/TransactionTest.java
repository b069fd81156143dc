package io.afterimage.coordinator.internal.core;

import static io.afterimage.coordinator.internal.testing.Messages.branch;
import static io.afterimage.coordinator.internal.testing.Messages.commit;
import static io.afterimage.coordinator.internal.testing.Messages.done;
import static io.afterimage.coordinator.internal.testing.Messages.forgotten;
import static io.afterimage.coordinator.internal.testing.Messages.message;
import static io.afterimage.coordinator.internal.testing.Messages.rollback;
import static io.afterimage.coordinator.internal.testing.Messages.rows;
import static io.afterimage.coordinator.internal.testing.Messages.trying;
import static io.afterimage.coordinator.internal.testing.Messages.write;
import static io.afterimage.coordinator.internal.testing.Messages.xid;
import static io.afterimage.protocol.internal.LockMode.LOCK_MODE_EXCLUSIVE;
import static io.afterimage.protocol.internal.LockMode.LOCK_MODE_REFERENCE;
import static io.afterimage.protocol.internal.Status.STATUS_ACTIVE;
import static io.afterimage.protocol.internal.Status.STATUS_COMMITTED;
import static io.afterimage.protocol.internal.Status.STATUS_ROLLBACK_ONLY;
import static io.afterimage.protocol.internal.Status.STATUS_ROLLED_BACK;
import static io.afterimage.protocol.internal.Status.STATUS_UNKNOWN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import io.afterimage.coordinator.internal.testing.Messages;
import io.afterimage.protocol.internal.Acquire;
import io.afterimage.protocol.internal.Begin;
import io.afterimage.protocol.internal.FinishBranch;
import io.afterimage.protocol.internal.MarkRollbackOnly;
import java.io.UncheckedIOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TransactionTest extends CoreFixture {
    @Test
    void beginRidesOnTheFirstBranchAndARepeatAddsNothing() {
        Acquire.Builder first = branch(1, 7, write("a")).setBegin(Messages.begin(1, now));
        send(first).isGranted();
        int records = journal.records.size();
        send(first).isGranted();
        assertThat(journal.records).hasSize(records);
        send(branch(1, 7).setResource("other")).isRefused("MALFORMED");

        Call end = send(rollback(1));
        send(done(client.order()));
        end.says(STATUS_ROLLED_BACK);
        assertThat(client.orders()).isEmpty();
    }

    @Test
    void nothingLeavesBeforeTheJournalHasIt() {
        begin(1);
        send(branch(1, 1, write("a")));
        client.received.clear();
        journal.failing = true;
        assertThatThrownBy(() -> send(rollback(1).setWaitMillis(0))).isInstanceOf(UncheckedIOException.class);
        assertThat(client.received).isEmpty();
        journal.failing = false;
        start();
        assertThat(stateOf(1).getStatus()).isEqualTo(STATUS_ACTIVE);
    }

    @Test
    void evenAnAnswerThatChangesNothingNeedsTheTerm() {
        journal.failing = true;
        assertThatThrownBy(() -> send(trying(0, write("a")))).isInstanceOf(UncheckedIOException.class);
    }

    @Test
    void aRoundIsOneRecord() {
        int records = journal.records.size();
        round(() -> {
            for (int i = 1; i <= 100; i++) {
                core.receive(
                        client.session,
                        message(0, branch(i, 1, write("row" + i)).setBegin(Messages.begin(i, now))));
            }
        });
        assertThat(journal.records).hasSize(records + 1);
        assertThat(ledger.transactions()).hasSize(100);
    }

    @Test
    void theFirstDecisionStands() {
        begin(1, 2);
        send(commit(1)).says(STATUS_COMMITTED);
        send(rollback(1)).says(STATUS_COMMITTED);
        send(MarkRollbackOnly.newBuilder().setXid(xid(1))).isRefused("NOT_ACTIVE");
        send(rollback(2)).says(STATUS_ROLLED_BACK);
        send(commit(2)).says(STATUS_ROLLED_BACK);
        send(branch(1, 1)).isRefused("NOT_ACTIVE");
        send(commit(3)).isRefused("UNKNOWN_TRANSACTION");
        assertThat(stateOf(3).getStatus()).isEqualTo(STATUS_UNKNOWN);
    }

    @Test
    void onlyTheInitiatorEnds() {
        begin(1);
        ByteString guess = ByteString.copyFromUtf8("another key");
        send(commit(1).setInitiatorKey(guess)).isRefused("NOT_PERMITTED");
        send(rollback(1).clearInitiatorKey()).isRefused("NOT_PERMITTED");
        send(rollback(1).setInitiatorKey(guess).setBegin(Messages.begin(1, now).setInitiatorKey(guess)))
                .isRefused("NOT_PERMITTED");
        assertThat(stateOf(1).getStatus()).isEqualTo(STATUS_ACTIVE);
    }

    @Test
    void rollbackOnlyTakesBranchesAndTurnsACommitIntoARollback() {
        begin(1);
        serving("participant")
                .send(MarkRollbackOnly.newBuilder().setXid(xid(1)).setReason("no stock"))
                .isGranted();
        send(MarkRollbackOnly.newBuilder().setXid(xid(1)).setReason("later"));
        restartFromSnapshot();
        assertThat(stateOf(1).getStatus()).isEqualTo(STATUS_ROLLBACK_ONLY);
        send(branch(1, 1)).isGranted();
        Call end = send(commit(1)).isWaiting();
        send(done(client.order()));
        assertThat(end.says(STATUS_ROLLED_BACK).getRollbackReason()).isEqualTo("no stock");
    }

    @Test
    void aTimeoutRollsBackAlsoWhenItPassesDuringAnOutage() {
        begin(1);
        send(branch(1, 1, write("a")));
        pass(59_999);
        assertThat(client.orders()).isEmpty();
        now += 1;
        start();
        send(done(client.order()));
        assertThat(send(commit(1)).says(STATUS_ROLLED_BACK).getTimedOut()).isTrue();
    }

    @Test
    void theLargestTimeoutDoesNotOverflowAndZeroHasPassed() {
        send(Messages.begin(1, now).setTimeoutMillis(-1)).isGranted();
        pass(1000);
        send(commit(1)).says(STATUS_COMMITTED);
        send(commit(2).setBegin(Messages.begin(2, now).setTimeoutMillis(0))).says(STATUS_ROLLED_BACK);
    }

    @Test
    void anEndThatOvertakesItsBeginLeavesAnOutcome() {
        Begin.Builder begin = Messages.begin(1, now);
        send(rollback(1).setBegin(begin)).says(STATUS_ROLLED_BACK);
        send(branch(1, 1, write("a")).setBegin(begin)).isRefused("NOT_ACTIVE");
    }

    @ParameterizedTest
    @CsvSource({"outcomes.count,2", "outcomes.time,3s"})
    void aLateBeginIsRefusedAfterItsOutcomeIsDropped(String setting, String value) {
        start(setting, value);
        Begin.Builder late = Messages.begin(1, now + 500);
        send(commit(1).setBegin(late));
        pass(2000);
        send(commit(2).setBegin(Messages.begin(2, now)));
        assertThat(stateOf(1).getStatus()).isEqualTo(STATUS_COMMITTED);
        pass(2000);
        send(commit(3).setBegin(Messages.begin(3, now)));
        assertThat(stateOf(1).getStatus()).isEqualTo(STATUS_UNKNOWN);
        send(late).isRefused("UNKNOWN_TRANSACTION");

        restartFromSnapshot();
        send(late).isRefused("UNKNOWN_TRANSACTION");
        assertThat(stateOf(2).getStatus()).isEqualTo(STATUS_COMMITTED);
        begin(4);
    }

    @Test
    void aSnapshotKeepsIdentityLocksModesAndTheOrderOfBranches() {
        String id = client.welcome().getCoordinatorId();
        begin(1, 2);
        send(branch(1, 9, write("a")));
        send(branch(1, 3, rows(LOCK_MODE_REFERENCE, "p")));
        send(branch(1, 5, rows(LOCK_MODE_EXCLUSIVE, "x")));
        restartFromSnapshot();

        assertThat(client.welcome().getCoordinatorId()).isEqualTo(id).hasSize(26);
        send(trying(2, write("a"))).isRefused("LOCK_BUSY");
        send(trying(2, rows(LOCK_MODE_REFERENCE, "x"))).isRefused("LOCK_BUSY");
        send(trying(2, rows(LOCK_MODE_EXCLUSIVE, "p"))).isRefused("LOCK_BUSY");
        send(trying(2, write("p"), rows(LOCK_MODE_REFERENCE, "a"))).isGranted();
        send(rollback(1));
        for (long branch : List.of(5L, 3L, 9L)) {
            FinishBranch order = client.order();
            assertThat(order.getBranch().getBranchId()).isEqualTo(branch);
            send(done(order));
        }
    }

    @Test
    void aFullDiskOrADrainRefusesNewTransactionsAndFinishesOpenOnes() {
        begin(1, 2);
        journal.full = true;
        assertThat(send(Messages.begin(3, now)).isRefused("UNAVAILABLE").getMessage())
                .contains("disk is full");
        send(commit(1)).says(STATUS_COMMITTED);
        journal.full = false;
        core.drain();
        assertThat(send(Messages.begin(3, now)).isRefused("UNAVAILABLE").getMessage())
                .contains("stopping");
        send(branch(2, 1).setBegin(Messages.begin(2, now))).isGranted();
        send(commit(2)).says(STATUS_COMMITTED);
        assertThat(core.isDrained()).isFalse();
        pass(200);
        send(forgotten(client.forgets().get(0)));
        assertThat(core.isDrained()).isTrue();
    }
}
