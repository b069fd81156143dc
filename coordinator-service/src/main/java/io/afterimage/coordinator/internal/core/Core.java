package io.afterimage.coordinator.internal.core;

import com.google.protobuf.ByteString;
import io.afterimage.coordinator.internal.journal.Journal;
import io.afterimage.coordinator.internal.ledger.Ledger;
import io.afterimage.coordinator.internal.ledger.Stored.Entry;
import io.afterimage.coordinator.internal.ledger.Stored.Origin;
import io.afterimage.coordinator.internal.ledger.Transaction;
import io.afterimage.coordinator.internal.locks.LockQueues;
import io.afterimage.coordinator.internal.settings.Setting;
import io.afterimage.coordinator.internal.util.Timers;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.CoordinatorMessage;
import io.afterimage.protocol.internal.Reply;
import io.afterimage.protocol.internal.Serve;
import io.afterimage.protocol.internal.TransactionState;
import io.afterimage.protocol.internal.Welcome;
import java.io.IOException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.random.RandomGenerator;

/**
 * The coordinator for one term of its journal. A round is {@link #advance}, any number of events, then {@link #flush}.
 * Changes take effect in memory at once, and nothing leaves before the flush has made them durable. If a flush throws,
 * memory is ahead of the journal: the core must be dropped and a new one recovered. Not thread-safe.
 */
public final class Core {
    private static final long HELLO_MILLIS = 10_000;
    private static final long CONFIRM_MILLIS = 500;

    private final Ledger ledger;
    private final Journal.Term term;
    private final Policy policy;
    private final Timers timers;
    private final Greetings greetings;
    private final Resources resources = new Resources();
    private final LockQueues queues;
    private final CleanUp cleanUp;
    private final EndWaits endWaits;
    private final PhaseTwo phaseTwo;
    private final Decisions decisions;
    private final Acquisitions acquisitions;
    private final Questions questions;
    private final Commands commands;
    private final Views views;
    private final Set<Session> unflushed = new LinkedHashSet<>();
    private int clients;
    private long confirmedAt;
    private boolean draining;

    /** Takes over a ledger into which the records of the term have been replayed. */
    public Core(
            Ledger ledger,
            Journal.Term term,
            Policy policy,
            Access access,
            Meters meters,
            RandomGenerator random,
            long now) {
        this.ledger = ledger;
        this.term = term;
        this.policy = policy;
        ledger.advance(now);
        if (ledger.coordinatorId().isEmpty()) {
            ledger.record(Entry.newBuilder()
                    .setOrigin(Origin.newBuilder()
                            .setCoordinatorId(Checks.newId(random))
                            .setHorizonMillis(-1)));
        }
        timers = new Timers(ledger.now());
        greetings = new Greetings(access, ledger.coordinatorId());
        queues = new LockQueues(ledger.locks(), timers, policy.locks());
        cleanUp = new CleanUp(ledger, resources, timers, random);
        endWaits = new EndWaits(timers, this::stateOf);
        phaseTwo = new PhaseTwo(ledger, resources, timers, random, policy, meters, endWaits);
        decisions = new Decisions(ledger, timers, policy, queues, cleanUp, phaseTwo, endWaits);
        acquisitions = new Acquisitions(ledger, policy, queues, decisions, meters);
        questions = new Questions(timers, policy, random);
        commands = new Commands(ledger, timers, policy, resources, decisions, phaseTwo, questions);
        views = new Views(ledger, resources, phaseTwo, acquisitions, meters, () -> clients);
        decisions.resume();
    }

    public Views views() {
        return views;
    }

    /** An operator's request, as one event of a round. */
    public <T> CompletableFuture<T> operate(Function<Commands, CompletableFuture<T>> request) {
        CompletableFuture<T> answer = request.apply(commands);
        queues.settle();
        return answer;
    }

    /** Starts a round: sets the clock and does what has become due. */
    public void advance(long now) {
        decisions.closeForNewWork(closedBecause());
        ledger.advance(now);
        timers.advance(now);
        queues.settle();
    }

    /** When the next round is needed even if nothing arrives. */
    public long nextDue() {
        return Math.min(timers.nextDue(), confirmedAt + CONFIRM_MILLIS);
    }

    public Session connect(Link link) {
        Session session = new Session(link, unflushed);
        session.helloDeadline = timers.after(
                HELLO_MILLIS,
                () -> turnAway(session, Refused.malformed("No Hello came within " + HELLO_MILLIS + " ms.")));
        return session;
    }

    public void receive(Session session, ClientMessage message) {
        if (session.closed) {
            return;
        }
        if (session.resources == null) {
            greet(session, message);
            return;
        }
        try {
            handle(session, message.getRequestId(), message);
        } catch (Refused e) {
            session.reply(message.getRequestId(), Reply.newBuilder().setRefusal(e.refusal()));
        }
        queues.settle();
        if (session.isFlooded()) {
            disconnect(session);
        }
    }

    public void disconnect(Session session) {
        if (session.closed) {
            return;
        }
        session.close();
        timers.cancel(session.helloDeadline);
        if (session.resources != null) {
            clients--;
        }
        acquisitions.dropAll(session);
        endWaits.dropAll(session);
        questions.dropAll(session);
        List.copyOf(session.offers.values()).forEach(this::withdraw);
        queues.settle();
    }

    /** Ends a round: makes its changes durable, and only then sends what they caused. */
    public void flush() throws IOException {
        List<ByteString> records = ledger.takeUnwritten();
        if (!records.isEmpty() || !unflushed.isEmpty() || timers.now() >= confirmedAt + CONFIRM_MILLIS) {
            for (ByteString record : records) {
                term.append(record);
            }
            if (records.isEmpty()) {
                // Even an answer that changes nothing would be stale if another node led by now.
                term.confirm();
            }
            confirmedAt = timers.now();
        }
        unflushed.forEach(session -> session.flush(timers.now()));
        unflushed.clear();
        if (term.wantsSnapshot()) {
            term.replaceWith(ledger::snapshot);
        }
    }

    /** From the next round on no transaction begins, and the open ones go on. */
    public void drain() {
        draining = true;
    }

    /** Waiting longer would finish nothing more. */
    public boolean isDrained() {
        return clients == 0
                || (cleanUp.isIdle()
                        && ledger.transactions().stream()
                                .allMatch(open -> open.isDecided() && phaseTwo.isSettled(open)));
    }

    /** Why no transaction may begin, or empty if one may. */
    public String closedBecause() {
        if (draining) {
            return "The coordinator is stopping and begins no more transactions.";
        }
        return term.hasRoom()
                ? ""
                : "The coordinator's disk is full, so it begins no transactions until there is room.";
    }

    private void greet(Session session, ClientMessage message) {
        try {
            if (clients >= policy.clients()) {
                throw Refused.limit("connected clients", policy.clients(), Setting.CLIENTS);
            }
            Welcome.Builder welcome = greetings.welcome(session, message).setNowMillis(timers.now());
            session.send(CoordinatorMessage.newBuilder().setWelcome(welcome));
            timers.cancel(session.helloDeadline);
            clients++;
        } catch (Refused e) {
            turnAway(session, e);
        }
    }

    private void turnAway(Session session, Refused why) {
        session.send(
                CoordinatorMessage.newBuilder().setWelcome(Welcome.newBuilder().setRefusal(why.refusal())));
        disconnect(session);
    }

    private void handle(Session session, long id, ClientMessage message) throws Refused {
        switch (message.getBodyCase()) {
            case HELLO -> throw Refused.malformed("Hello is sent once on a stream.");
            case SERVE -> serve(session, id, message.getServe());
            case BEGIN -> decisions.begin(session, id, message.getBegin());
            case ACQUIRE -> acquisitions.acquire(session, id, message.getAcquire());
            case MARK_ROLLBACK_ONLY -> decisions.markRollbackOnly(session, id, message.getMarkRollbackOnly());
            case END -> decisions.end(session, id, message.getEnd());
            case INQUIRE -> {
                Checks.xid(message.getInquire().getXid());
                session.reply(
                        id,
                        Reply.newBuilder()
                                .setState(decisions.stateOf(message.getInquire().getXid())));
            }
            case WITHDRAW -> {
                acquisitions.withdraw(session, message.getWithdraw().getRequestId());
                session.acknowledge(id);
            }
            case BRANCH_RESULT -> {
                phaseTwo.onResult(session, message.getBranchResult());
                session.acknowledge(id);
            }
            case BRANCHES_FORGOTTEN -> {
                cleanUp.onForgotten(session, message.getBranchesForgotten());
                session.acknowledge(id);
            }
            case BRANCH_INSPECTED -> {
                questions.onAnswer(session, message.getBranchInspected().getQuestionId(), message);
                session.acknowledge(id);
            }
            case BRANCH_RESOLVED -> {
                questions.onAnswer(session, message.getBranchResolved().getQuestionId(), message);
                session.acknowledge(id);
            }
            case BODY_NOT_SET ->
                throw Refused.malformed("The coordinator does not know this request. It may be older than the client.");
        }
    }

    private void serve(Session session, long id, Serve serve) throws Refused {
        Checks.serve(serve);
        session.checkMayUse(serve.getResource());
        if (serve.getStop()) {
            Offer offer = session.offers.get(serve.getResource());
            if (offer != null) {
                withdraw(offer);
            }
            session.acknowledge(id);
        } else {
            session.reply(id, Reply.newBuilder().addAllWarnings(resources.serve(session, serve)));
            phaseTwo.dispatch(serve.getResource());
            cleanUp.schedule();
        }
    }

    private void withdraw(Offer offer) {
        resources.remove(offer);
        phaseTwo.reassign(offer);
        cleanUp.reassign(offer);
    }

    private TransactionState stateOf(Transaction transaction) {
        return decisions.stateOf(transaction);
    }
}
