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
import io.netty.channel.EventLoop;
import java.io.IOException;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Runs the core on the thread that also reads and writes the sockets, so that no request waits for a hand-off. A round takes
 * all that has been read, lets the core handle it, and syncs once; what is sent meanwhile gathers in the sockets for the
 * next. It leads whenever the journal lets it, and otherwise turns clients away.
 */
final class Engine {
    private static final Logger LOG = System.getLogger(Engine.class.getName());
    private static final long STANDBY_POLL_MILLIS = 100;
    private static final long RETRY_MILLIS = 1000;

    private final EventLoop loop;
    private final Journal journal;
    private final Settings settings;
    private final Policy policy;
    private final Access access;
    private final Consumer<String> onFatal;
    private final Meters meters = new Meters();
    private final CountDownLatch ended = new CountDownLatch(1);

    private volatile String notReadyBecause = "The coordinator is starting.";
    private volatile String coordinatorId = "";
    private volatile boolean leads;

    // The rest belongs to the loop.
    private final Queue<Runnable> events = new ArrayDeque<>();
    private final Map<ClientStream, Session> sessions = new HashMap<>();
    private final OperatorRequests requests = new OperatorRequests();
    private final Standby standby;
    private long clockOffset = System.currentTimeMillis() - monotonicMillis();
    private @Nullable Core core;
    private RefusalCode refusalCode = RefusalCode.REFUSAL_CODE_UNAVAILABLE;
    private long nextAttempt;
    private long stopAt = Long.MAX_VALUE;
    private boolean roundQueued;
    private @Nullable Future<?> alarm;
    private long alarmAt = Long.MAX_VALUE;

    Engine(EventLoop loop, Journal journal, Settings settings, Access access, Consumer<String> onFatal) {
        this.loop = loop;
        this.journal = journal;
        this.settings = settings;
        this.policy = Policy.of(settings);
        this.standby = new Standby(policy);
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
        loop.execute(this::runRound);
    }

    /** Empty when transactions can begin. */
    String notReadyBecause() {
        return notReadyBecause;
    }

    boolean isAlive() {
        return ended.getCount() > 0;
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
        post(() -> {
            if (core == null) {
                refuse.run();
            } else if (!answer.isDone()) {
                requests.run(core, request, answer);
            }
        });
        return answer;
    }

    void opened(ClientStream stream) {
        post(() -> {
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

    /** The queue needs no bound of its own: each stream stops reading while too much of its input is here. */
    void received(ClientStream stream, ClientFrame frame, Runnable onHandled) {
        post(() -> {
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
        post(() -> {
            Session session = sessions.remove(stream);
            if (core != null && session != null) {
                core.disconnect(session);
            }
        });
    }

    /** Lets open transactions finish for at most the given time, and returns when the last round has run. */
    void stop(Duration drain) throws InterruptedException {
        post(() -> {
            stopAt = now() + drain.toMillis();
            if (core != null) {
                core.drain();
            }
        });
        ended.await();
    }

    private void post(Runnable event) {
        if (!loop.inEventLoop()) {
            try {
                loop.execute(() -> post(event));
            } catch (RejectedExecutionException e) {
                LOG.log(Level.DEBUG, "The coordinator has stopped.", e);
            }
            return;
        }
        events.add(event);
        if (!roundQueued) {
            roundQueued = true;
            // The loop runs its tasks once it has read every socket.
            loop.execute(() -> {
                roundQueued = false;
                runRound();
            });
        }
    }

    private void runRound() {
        if (!isAlive()) {
            runEvents();
            return;
        }
        try {
            try {
                round();
            } catch (JournalDamagedException e) {
                throw e;
            } catch (IOException e) {
                journalFailed(e);
            }
            if (stopAt == Long.MAX_VALUE || (core != null && !core.isDrained() && now() < stopAt)) {
                wakeAt(Math.min(stopAt, core == null ? nextAttempt : core.nextDue()));
            } else {
                end("The coordinator has stopped.");
            }
        } catch (JournalDamagedException e) {
            die(String.valueOf(e.getMessage()));
        } catch (RuntimeException | Error e) {
            // Memory may now differ from the journal in any way, and only the journal can be trusted.
            core = null;
            LOG.log(Level.ERROR, "The coordinator failed.", e);
            die("The coordinator failed with " + e + ". Its journal is intact: start it again.");
        }
    }

    private void round() throws IOException {
        if (core == null) {
            runEvents();
            if (now() >= nextAttempt && stopAt == Long.MAX_VALUE) {
                tryToLead();
            }
            return;
        }
        Core leading = core;
        leading.advance(now());
        runEvents();
        leading.flush();
        requests.flushed();
        notReadyBecause = leading.closedBecause();
    }

    /** Only those that are here now, so that a round ends even if each event lets its stream deliver another. */
    private void runEvents() {
        for (int left = events.size(); left > 0; left--) {
            events.remove().run();
        }
    }

    /** An alarm that rings too early costs an empty round, which is less than moving it after every round. */
    private void wakeAt(long due) {
        if (due < alarmAt) {
            if (alarm != null) {
                alarm.cancel(false);
            }
            alarmAt = due;
            alarm = loop.schedule(
                    () -> {
                        alarmAt = Long.MAX_VALUE;
                        runRound();
                    },
                    due - now(),
                    TimeUnit.MILLISECONDS);
        }
    }

    private void tryToLead() throws IOException {
        Journal.Term term = journal.followOrLead(standby);
        if (term == null) {
            nextAttempt = now() + STANDBY_POLL_MILLIS;
            stepDown(RefusalCode.REFUSAL_CODE_NOT_LEADER, "This coordinator is not the leader.");
            return;
        }
        Ledger ledger = standby.take();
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
        List.copyOf(sessions.keySet())
                .forEach(stream -> stream.fail(io.grpc.Status.UNAVAILABLE.withDescription(reason)));
        sessions.clear();
    }

    private void end(String reason) {
        stepDown(RefusalCode.REFUSAL_CODE_UNAVAILABLE, reason);
        ended.countDown();
    }

    private void die(String reason) {
        end(reason);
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
