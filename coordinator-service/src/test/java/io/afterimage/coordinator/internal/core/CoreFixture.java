package io.afterimage.coordinator.internal.core;

import static io.afterimage.protocol.internal.BranchOutcome.BRANCH_OUTCOME_BLOCKED;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.Message;
import io.afterimage.coordinator.internal.ledger.Ledger;
import io.afterimage.coordinator.internal.operations.Action;
import io.afterimage.coordinator.internal.operations.Command;
import io.afterimage.coordinator.internal.testing.MemoryJournal;
import io.afterimage.coordinator.internal.testing.Messages;
import io.afterimage.protocol.internal.CoordinatorFrame;
import io.afterimage.protocol.internal.CoordinatorMessage;
import io.afterimage.protocol.internal.FinishBranch;
import io.afterimage.protocol.internal.ForgetBranches;
import io.afterimage.protocol.internal.InspectBranch;
import io.afterimage.protocol.internal.Refusal;
import io.afterimage.protocol.internal.RefusalCode;
import io.afterimage.protocol.internal.Reply;
import io.afterimage.protocol.internal.ResolveBranch;
import io.afterimage.protocol.internal.RowsRestored;
import io.afterimage.protocol.internal.Status;
import io.afterimage.protocol.internal.TransactionState;
import io.afterimage.protocol.internal.Welcome;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;

/** A core on a clock that the test moves, and clients that it speaks for. Each call is one round. */
abstract class CoreFixture {
    final MemoryJournal journal = new MemoryJournal();
    final Meters meters = new Meters();
    long now = 1_000_000;
    Access access = Access.OPEN;
    Ledger ledger;
    Core core;
    Client client;
    private Policy policy;

    @BeforeEach
    void startWithDefaults() {
        start();
    }

    /** Starts on whatever the journal holds, as after a crash, with a client that serves the stock. */
    final void start(String... settings) {
        policy = Policy.of(Messages.settings(settings));
        ledger = policy.newLedger();
        try {
            core = new Core(ledger, journal.lead(ledger::replay), policy, access, meters, new Random(now), now);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        client = serving("shop", Messages.STOCK);
    }

    final void restartFromSnapshot() {
        journal.snapshotWanted = true;
        pass(0);
        start();
    }

    final Client serving(String name, String... resources) {
        Client connected = new Client();
        connected.send(Messages.hello(name));
        for (String resource : resources) {
            connected.send(Messages.serve(resource));
        }
        return connected;
    }

    final void begin(long... transactions) {
        for (long transaction : transactions) {
            send(Messages.begin(transaction, now)).isGranted();
        }
    }

    final Call send(Message.Builder body) {
        return client.send(body);
    }

    final TransactionState stateOf(long transaction) {
        return send(Messages.inquire(transaction)).reply().getState();
    }

    final <T> CompletableFuture<T> operate(Function<Commands, CompletableFuture<T>> request) {
        List<CompletableFuture<T>> answer = new ArrayList<>();
        round(() -> answer.add(core.operate(request)));
        return answer.get(0);
    }

    final CompletableFuture<Action> command(Command.Verb verb, long transaction, long branch, String fingerprint) {
        return operate(commands -> commands.perform(
                new Command(verb, Messages.xid(transaction), branch, fingerprint, "operator", "a comment")));
    }

    /** Leaves the transaction with one branch, of the same number, that is blocked on the row. */
    final void block(long transaction, String row) {
        begin(transaction);
        send(Messages.branch(transaction, transaction, Messages.write(row))).isGranted();
        send(Messages.rollback(transaction));
        send(Messages.result(client.order(), BRANCH_OUTCOME_BLOCKED).setDetail("item.price changed"));
    }

    final void pass(long millis) {
        long until = now + millis;
        do {
            now = Math.max(now, Math.min(until, core.nextDue()));
            round(() -> {});
        } while (now < until);
    }

    final void round(Runnable events) {
        core.advance(now);
        events.run();
        try {
            core.flush();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    final class Client implements Link {
        final Session session = core.connect(this);
        final List<CoordinatorMessage> received = new ArrayList<>();
        boolean closed;
        private final Map<Long, Reply> replies = new HashMap<>();
        private long lastRequest;

        Call send(Message.Builder body) {
            long id = ++lastRequest;
            round(() -> core.receive(session, Messages.message(id, body)));
            return new Call(this, id);
        }

        void disconnect() {
            round(() -> core.disconnect(session));
        }

        Welcome welcome() {
            return received.get(0).getWelcome();
        }

        /** The orders that have come since the last call. */
        List<FinishBranch> orders() {
            return take(CoordinatorMessage::hasFinishBranch)
                    .map(CoordinatorMessage::getFinishBranch)
                    .toList();
        }

        FinishBranch order() {
            List<FinishBranch> orders = orders();
            assertThat(orders).hasSize(1);
            return orders.get(0);
        }

        List<ForgetBranches> forgets() {
            return take(CoordinatorMessage::hasForgetBranches)
                    .map(CoordinatorMessage::getForgetBranches)
                    .toList();
        }

        InspectBranch inspection() {
            return take(CoordinatorMessage::hasInspectBranch)
                    .findFirst()
                    .orElseThrow()
                    .getInspectBranch();
        }

        List<ResolveBranch> resolutions() {
            return take(CoordinatorMessage::hasResolveBranch)
                    .map(CoordinatorMessage::getResolveBranch)
                    .toList();
        }

        List<RowsRestored> restored() {
            return take(CoordinatorMessage::hasRowsRestored)
                    .map(CoordinatorMessage::getRowsRestored)
                    .toList();
        }

        private Stream<CoordinatorMessage> take(Predicate<CoordinatorMessage> kind) {
            List<CoordinatorMessage> taken = received.stream().filter(kind).toList();
            received.removeIf(kind);
            return taken.stream();
        }

        @Override
        public void send(CoordinatorFrame frame) {
            for (CoordinatorMessage message : frame.getMessagesList()) {
                if (message.hasReply()) {
                    assertThat(replies.put(message.getReply().getRequestId(), message.getReply()))
                            .as("an earlier reply to the same request")
                            .isNull();
                } else {
                    received.add(message);
                }
            }
        }

        @Override
        public void close() {
            closed = true;
        }
    }

    record Call(Client client, long id) {
        Reply reply() {
            assertThat(client.replies.get(id)).as("the reply").isNotNull();
            return client.replies.get(id);
        }

        Call isWaiting() {
            assertThat(client.replies.get(id)).as("the reply").isNull();
            return this;
        }

        void isGranted() {
            assertThat(reply().getRefusal()).isEqualTo(Refusal.getDefaultInstance());
        }

        /** The code is given without its prefix. */
        Refusal isRefused(String code) {
            assertThat(reply().getRefusal().getCode()).isEqualTo(RefusalCode.valueOf("REFUSAL_CODE_" + code));
            return reply().getRefusal();
        }

        TransactionState says(Status status) {
            assertThat(reply().getState().getStatus()).isEqualTo(status);
            return reply().getState();
        }
    }
}
