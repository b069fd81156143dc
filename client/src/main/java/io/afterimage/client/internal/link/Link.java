package io.afterimage.client.internal.link;

import io.afterimage.client.internal.threads.Deadline;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.Inquire;
import io.afterimage.protocol.internal.RefusalCode;
import io.afterimage.protocol.internal.Reply;
import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Requests to the coordinator, sent again on each new stream until they are answered. Thread-safe. */
public final class Link {
    private static final int MOST_PARCELS = 10_000;
    private static final Duration RETRY_PAUSE = Duration.ofMillis(50);
    private static final Duration BRIEFLY = Duration.ofSeconds(1);

    private final Executor threads;
    private final Inbox inbox;
    private final CoordinatorClock clock = new CoordinatorClock();
    private final Dialer dialer;
    private final Connector connector;
    private final BlockingQueue<ClientMessage> parcels = new LinkedBlockingQueue<>(MOST_PARCELS);

    public Link(LinkSettings settings, Executor threads, Inbox inbox) {
        this.threads = threads;
        this.inbox = inbox;
        this.dialer = new Dialer(threads, inbox, clock);
        this.connector = new Connector(settings, dialer, this::connected);
    }

    /** Connects in the background. */
    public void start() {
        threads.execute(connector);
    }

    /** Drops the stream and connects anew. Requests in flight are sent again. */
    public void reconfigure(LinkSettings settings) {
        connector.reconfigure(settings);
    }

    public boolean isUp() {
        return connector.live() != null;
    }

    /** Returns at once if there is a stream, and otherwise waits for one attempt to connect. */
    public void requireUp() throws NoAnswerException {
        if (!isUp()
                && connector.await(
                                Patience.FAIL_FAST,
                                Deadline.after(connector.settings().timeout()))
                        == null) {
            throw noAnswer(connector.trouble(), false);
        }
    }

    /** Of the live or the last stream; empty before the first. */
    public String coordinatorId() {
        return connector.coordinatorId();
    }

    public long coordinatorMillis() {
        return clock.millis();
    }

    /** For a request that the coordinator answers at once. */
    public Reply call(ClientMessage.Builder request, Patience patience) throws NoAnswerException {
        return call(() -> request, Deadline.after(Duration.ZERO), patience);
    }

    /**
     * Sends a request and waits for its reply. An interrupt withdraws an Acquire and is otherwise put off until the end.
     *
     * @param request asked for each attempt, so that it can state the times that are left
     * @param due when the coordinator will have stopped waiting on the request's behalf
     */
    public Reply call(Supplier<ClientMessage.Builder> request, Deadline due, Patience patience)
            throws NoAnswerException {
        boolean mayHaveArrived = false;
        Deadline limit = due.plus(connector.settings().timeout());
        Deadline refusalLimit = Deadline.after(
                patience == Patience.FAIL_FAST ? BRIEFLY : connector.settings().timeout());
        while (true) {
            Deadline reconnect = Deadline.after(Duration.ofNanos(
                    Math.min(limit.nanosLeft(), connector.settings().timeout().toNanos())));
            Session session = connector.await(mayHaveArrived ? Patience.RIDE_OUT : patience, reconnect);
            if (session == null) {
                throw noAnswer(connector.trouble(), mayHaveArrived);
            }
            if (!parcels.isEmpty()) {
                // Posted just as this stream came up.
                sendParcels(session);
            }
            Reply reply = attempt(session, request.get(), limit);
            if (reply != null && reply.getRefusal().getCode() == RefusalCode.REFUSAL_CODE_UNAVAILABLE) {
                if (refusalLimit.hasPassed()) {
                    throw noAnswer(reply.getRefusal().getMessage(), mayHaveArrived);
                }
                pause();
                continue;
            }
            if (reply != null && reply.getRefusal().getCode() == RefusalCode.REFUSAL_CODE_NOT_LEADER) {
                connector.redirect(session, reply.getRefusal());
            } else if (reply != null) {
                return reply;
            }
            mayHaveArrived = true;
            if (limit.hasPassed()) {
                throw noAnswer("no answer in time", true);
            }
        }
    }

    public Reply inquire(String xid, Patience patience) throws NoAnswerException {
        return call(ClientMessage.newBuilder().setInquire(Inquire.newBuilder().setXid(xid)), patience);
    }

    /** Sends a message now or on the next stream, and does not wait. For what a timeout would also see to. */
    public void post(ClientMessage.Builder message) {
        if (parcels.offer(message.clearRequestId().build())) {
            Session session = connector.live();
            if (session != null) {
                sendParcels(session);
            }
        }
    }

    public void close() {
        connector.close();
        dialer.close();
    }

    /** Waits, after {@link #close}, for the one thread that the network library starts by itself. */
    public static void awaitStragglers() {
        Dialer.awaitNettyThread();
    }

    private static @Nullable Reply attempt(Session session, ClientMessage.Builder message, Deadline limit) {
        Future<Reply> pending = session.ask(message);
        Runnable withdraw = () -> {
            if (message.hasAcquire()) {
                session.withdraw(message.getRequestId());
            }
        };
        Reply reply = limit.await(pending, withdraw);
        if (reply == null) {
            session.stopWaitingFor(message.getRequestId());
            withdraw.run();
        }
        return reply;
    }

    private static void pause() {
        Deadline.after(RETRY_PAUSE).await(new CompletableFuture<Void>());
    }

    private void connected(Session session) {
        inbox.connected(session);
        sendParcels(session);
    }

    private void sendParcels(Session session) {
        for (ClientMessage parcel = parcels.poll(); parcel != null; parcel = parcels.poll()) {
            session.tell(parcel.toBuilder());
        }
    }

    private NoAnswerException noAnswer(String trouble, boolean mayHaveArrived) {
        String addresses =
                connector.settings().addresses().stream().map(Address::toString).collect(Collectors.joining(","));
        return new NoAnswerException(
                "The coordinator is unavailable: %s. Check that it runs at %s, or set afterimage.coordinator.addresses."
                        .formatted(trouble, addresses),
                mayHaveArrived);
    }
}
