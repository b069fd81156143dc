package io.afterimage.coordinator.internal.server;

import io.afterimage.coordinator.internal.core.Access;
import io.afterimage.coordinator.internal.core.Core;
import io.afterimage.coordinator.internal.core.Meters;
import io.afterimage.coordinator.internal.core.Policy;
import io.afterimage.coordinator.internal.core.Session;
import io.afterimage.coordinator.internal.journal.Journal;
import io.afterimage.coordinator.internal.journal.JournalDamagedException;
import io.afterimage.coordinator.internal.journal.JournalUnavailableException;
import io.afterimage.coordinator.internal.ledger.Ledger;
import io.afterimage.coordinator.internal.operations.OperationRefused;
import io.afterimage.coordinator.internal.settings.Settings;
import io.afterimage.protocol.internal.ClientFrame;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.Refusal;
import io.afterimage.protocol.internal.RefusalCode;
import java.io.IOException;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The one thread that runs the core. It takes all that has arrived, lets the core handle it, and syncs once. It leads
 * whenever the journal lets it, and otherwise turns clients away. Thread-safe.
 */
final class Engine {
    private static final Logger LOG = System.getLogger(Engine.class.getName());
    private static final long STANDBY_POLL_MILLIS = 100;
    private static final long RETRY_MILLIS = 1000;

    private final Journal journal;
    private final Settings settings;
    private final Policy policy;
    private final Access access;
    private final Consumer<String> onFatal;
    private final BlockingQueue<Runnable> inbox = new LinkedBlockingQueue<>();
    private final Thread thread = new Thread(this::run, "afterimage-coordinator");
    private final Meters meters = new Meters();
    private volatile String notReadyBecause = "The coordinator is starting.";
    private volatile String coordinatorId = "";
    private volatile boolean leads;

    // The rest belongs to the thread.
    private final Map<ClientStream, Session> sessions = new HashMap<>();
    private final OperatorRequests requests = new OperatorRequests();
    private long clockOffset = System.currentTimeMillis() - monotonicMillis();
    private @Nullable Core core;
    private RefusalCode refusalCode = RefusalCode.REFUSAL_CODE_UNAVAILABLE;
    private long nextAttempt;
    private long stopAt = Long.MAX_VALUE;

    Engine(Journal journal, Settings settings, Access access, Consumer<String> onFatal) {
        this.journal = journal;
        this.settings = settings;
        this.policy = Policy.of(settings);
        this.access = access;
        this.onFatal = onFatal;
    }

    /** Makes the first attempt to lead on the caller's thread, so that a journal that cannot work stops the start. */
    void recover() throws IOException {
        try {
            tryToLead();
        } catch (JournalUnavailableException e) {
            journalFailed(e);
        }
    }

    void start() {
        thread.start();
    }

    /** Empty when transactions can begin. */
    String notReadyBecause() {
        return notReadyBecause;
    }

    boolean isAlive() {
        return thread.isAlive();
    }

    boolean leads() {
        return leads;
    }

    /** Empty until this node has led. */
    String coordinatorId() {
        return coordinatorId;
    }

    Meters meters() {
        return meters;
    }

    /** Runs an operator's request in a round, unless it is cancelled first. The callers' threads bound their number. */
    <T> CompletableFuture<T> ask(Function<Core, CompletableFuture<T>> request) {
        CompletableFuture<T> answer = new CompletableFuture<>();
        Runnable refuse = () ->
                answer.completeExceptionally(new OperationRefused(OperationRefused.Reason.NOT_LEADER, notReadyBecause));
        if (!leads) {
            refuse.run();
            return answer;
        }
        inbox.add(() -> {
            if (core == null) {
                refuse.run();
            } else if (!answer.isDone()) {
                requests.run(core, request, answer);
            }
        });
        return answer;
    }

    void opened(ClientStream stream) {
        inbox.add(() -> {
            if (core != null) {
                sessions.put(stream, core.connect(stream));
            } else {
                stream.turnAway(Refusal.newBuilder()
                        .setCode(refusalCode)
                        .setMessage(notReadyBecause)
                        .setLeaderAddress(journal.leaderAddress())
                        .build());
            }
        });
    }

    /** The inbox needs no bound of its own: each stream stops reading while too much of its input is here. */
    void received(ClientStream stream, ClientFrame frame, Runnable onHandled) {
        inbox.add(() -> {
            Session session = sessions.get(stream);
            if (core != null && session != null) {
                for (ClientMessage message : frame.getMessagesList()) {
                    core.receive(session, message);
                }
            }
            onHandled.run();
        });
    }

    void closed(ClientStream stream) {
        inbox.add(() -> {
            Session session = sessions.remove(stream);
            if (core != null && session != null) {
                core.disconnect(session);
            }
        });
    }

    /** Lets open transactions finish for at most the given time, then ends the thread. */
    void stop(Duration drain) throws InterruptedException {
        inbox.add(() -> {
            stopAt = now() + drain.toMillis();
            if (core != null) {
                core.drain();
            }
        });
        thread.join();
    }

    private void run() {
        try {
            while (stopAt == Long.MAX_VALUE || (core != null && !core.isDrained() && now() < stopAt)) {
                try {
                    round();
                } catch (JournalDamagedException e) {
                    throw e;
                } catch (IOException e) {
                    journalFailed(e);
                }
            }
            stepDown(RefusalCode.REFUSAL_CODE_UNAVAILABLE, "The coordinator has stopped.");
        } catch (JournalDamagedException e) {
            die(String.valueOf(e.getMessage()));
        } catch (InterruptedException | RuntimeException | Error e) {
            // Memory may now differ from the journal in any way, and only the journal can be trusted.
            core = null;
            LOG.log(Level.ERROR, "The coordinator failed.", e);
            die("The coordinator failed with " + e + ". Its journal is intact: start it again.");
        }
    }

    private void round() throws IOException, InterruptedException {
        if (core == null && now() >= nextAttempt) {
            tryToLead();
        }
        long due = Math.min(stopAt, core == null ? nextAttempt : core.nextDue());
        Runnable first = inbox.poll(due - now(), TimeUnit.MILLISECONDS);
        List<Runnable> events = new ArrayList<>();
        if (first != null) {
            events.add(first);
            inbox.drainTo(events);
        }
        Core leading = core;
        if (leading != null) {
            leading.advance(now());
        }
        events.forEach(Runnable::run);
        if (leading != null) {
            leading.flush();
            requests.flushed();
            notReadyBecause = leading.closedBecause();
        }
    }

    private void tryToLead() throws IOException {
        Ledger ledger = policy.newLedger();
        Journal.Term term = journal.lead(ledger::replay);
        if (term == null) {
            nextAttempt = now() + STANDBY_POLL_MILLIS;
            stepDown(RefusalCode.REFUSAL_CODE_NOT_LEADER, "This coordinator is not the leader.");
            return;
        }
        Identity.establish(settings, ledger, term);
        // Another node, or this one before its clock was set back, may have written later times.
        clockOffset += Math.max(0, ledger.now() - now());
        Core recovered = new Core(
                ledger,
                new TimedTerm(term, meters),
                policy,
                access,
                meters,
                new SplittableRandom(new SecureRandom().nextLong()),
                now());
        recovered.flush();
        core = recovered;
        coordinatorId = ledger.coordinatorId();
        leads = true;
        notReadyBecause = recovered.closedBecause();
        LOG.log(
                Level.INFO,
                "Coordinator " + ledger.coordinatorId() + " leads, with "
                        + ledger.transactions().size() + " open transactions and "
                        + ledger.locks().holds() + " locks.");
    }

    private void journalFailed(IOException e) {
        String reason = "The coordinator cannot write its journal: " + e.getMessage();
        if (!reason.equals(notReadyBecause)) {
            LOG.log(Level.WARNING, reason);
        }
        nextAttempt = core == null ? now() + RETRY_MILLIS : now() + STANDBY_POLL_MILLIS;
        stepDown(RefusalCode.REFUSAL_CODE_UNAVAILABLE, reason);
    }

    private void stepDown(RefusalCode code, String reason) {
        core = null;
        refusalCode = code;
        notReadyBecause = reason;
        leads = false;
        requests.abandon(reason);
        sessions.keySet().forEach(stream -> stream.fail(io.grpc.Status.UNAVAILABLE.withDescription(reason)));
        sessions.clear();
    }

    private void die(String reason) {
        stepDown(RefusalCode.REFUSAL_CODE_UNAVAILABLE, reason);
        onFatal.accept(reason);
    }

    /** The time of day at the start, carried on by a clock that nobody can set. */
    private long now() {
        return clockOffset + monotonicMillis();
    }

    private static long monotonicMillis() {
        return TimeUnit.NANOSECONDS.toMillis(System.nanoTime());
    }
}
