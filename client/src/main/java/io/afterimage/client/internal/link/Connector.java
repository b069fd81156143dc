package io.afterimage.client.internal.link;

import io.afterimage.client.internal.threads.Deadline;
import io.afterimage.protocol.internal.Refusal;
import io.afterimage.protocol.internal.Welcome;
import java.io.IOException;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Keeps a stream to the leading coordinator open, on a thread of its own. Thread-safe. */
final class Connector implements Runnable {
    private static final Logger LOG = System.getLogger(Connector.class.getName());
    private static final String RECONFIGURED = "the settings have changed";
    private static final Duration SHORTEST_PAUSE = Duration.ofMillis(50);
    private static final Duration LONGEST_PAUSE = Duration.ofSeconds(1);
    /** How long a caller waits for another attempt when the last one has failed. */
    private static final Duration SECOND_CHANCE = Duration.ofSeconds(2);

    private final Dialer dialer;
    private final Consumer<Session> onConnected;
    private final CompletableFuture<Boolean> stopped = new CompletableFuture<>();

    private volatile LinkSettings settings;
    private volatile @Nullable Session session;
    private volatile @Nullable Address leaderHint;

    // Guarded by this.
    private @Nullable Session dialling;
    private long roundsBegun;
    private long lastFailedRound;
    private boolean failing;
    private boolean hurry;
    private boolean closed;
    private String trouble = "no answer yet";

    private volatile String coordinatorId = "";

    // The connecting thread's own.
    private boolean strangerReported;
    private @Nullable InetSocketAddress lastLost;
    private boolean hasAlternatives;

    Connector(LinkSettings settings, Dialer dialer, Consumer<Session> onConnected) {
        this.settings = settings;
        this.dialer = dialer;
        this.onConnected = onConnected;
    }

    @Nullable
    Session live() {
        Session current = session;
        return current == null || current.isOver() ? null : current;
    }

    /** Returns null if no stream comes up in time. */
    @Nullable
    Session await(Patience patience, Deadline deadline) {
        Session current = live();
        if (current != null) {
            return current;
        }
        synchronized (this) {
            long before = roundsBegun;
            boolean fast = patience == Patience.FAIL_FAST;
            hurry = true;
            notifyAll();
            (fast && failing ? Deadline.after(SECOND_CHANCE) : deadline)
                    .await(this, () -> closed || live() != null || (fast && lastFailedRound > before));
            return live();
        }
    }

    String coordinatorId() {
        return coordinatorId;
    }

    LinkSettings settings() {
        return settings;
    }

    void reconfigure(LinkSettings changed) {
        Session last;
        synchronized (this) {
            settings = changed;
            hurry = true;
            notifyAll();
            last = dialling;
        }
        if (last != null) {
            last.abort(RECONFIGURED);
        }
    }

    synchronized String trouble() {
        return closed ? "this client is closed" : trouble;
    }

    void redirect(Session from, Refusal refusal) {
        leaderHint = Address.parse(refusal.getLeaderAddress()).orElse(null);
        from.abort("it is no longer the leader");
    }

    @Override
    public void run() {
        try {
            Duration pause = SHORTEST_PAUSE;
            while (beginRound()) {
                List<String> failures = new ArrayList<>();
                Session connected = connect(failures);
                if (connected == null) {
                    roundFailed(String.join("; ", failures));
                    pause = Collections.min(List.of(pause.multipliedBy(2), LONGEST_PAUSE));
                } else {
                    lost(new Heartbeat(connected, longestSilence()).watch());
                    pause = SHORTEST_PAUSE;
                }
                rest(pause);
            }
        } finally {
            stopped.complete(true);
        }
    }

    void close() {
        Session last;
        synchronized (this) {
            closed = true;
            notifyAll();
            last = dialling;
        }
        if (last != null) {
            if (last.equals(live())) {
                last.sayGoodbye();
                Deadline.after(Duration.ofSeconds(1)).await(last.end());
            }
            last.abort("this client is closed");
        }
        Deadline.after(Duration.ofSeconds(3)).await(stopped);
    }

    /** A silent node is left sooner when there is another to turn to. */
    private Duration longestSilence() {
        return settings.timeout().dividedBy(hasAlternatives ? 5 : 2);
    }

    private synchronized boolean beginRound() {
        roundsBegun++;
        hurry = false;
        return !closed;
    }

    private synchronized void roundFailed(String failures) {
        if (!failing && !closed) {
            LOG.log(
                    Level.WARNING,
                    "Cannot reach the Afterimage coordinator: " + failures
                            + ". Local work goes on; global transactions fail until it answers.");
        }
        failing = true;
        trouble = failures;
        lastFailedRound = roundsBegun;
        notifyAll();
    }

    private synchronized void lost(String reason) {
        session = null;
        trouble = reason;
        if (!closed) {
            LOG.log(Level.INFO, "Lost the stream to the Afterimage coordinator: " + reason + ". Reconnecting.");
        }
    }

    private synchronized void rest(Duration pause) {
        Deadline.after(SHORTEST_PAUSE).await(this, () -> closed);
        // Spread out, so that the clients of a restarted coordinator do not all come at once.
        long rest = pause.minus(SHORTEST_PAUSE).toMillis();
        Deadline.after(Duration.ofMillis(ThreadLocalRandom.current().nextLong(rest / 2, rest + 1)))
                .await(this, () -> closed || hurry);
    }

    private record Target(Address address, InetSocketAddress resolved) {}

    /** Tries each address once: a leader that was named first, the one that was just lost last. */
    private @Nullable Session connect(List<String> failures) {
        List<Target> configured = new ArrayList<>();
        LinkSettings used = settings;
        used.addresses().forEach(address -> configured.addAll(resolve(address, failures)));
        hasAlternatives = used.addresses().size() > 1
                || configured.stream()
                                .filter(target ->
                                        !target.resolved().getAddress().isLoopbackAddress())
                                .count()
                        > 1;
        configured.sort(Comparator.comparing(target -> target.resolved().equals(lastLost)));
        Deque<Target> targets = new ArrayDeque<>(configured);
        Set<InetSocketAddress> tried = new HashSet<>();
        while (true) {
            followHint(targets, failures);
            Target target = targets.poll();
            if (target == null) {
                return null;
            }
            try {
                if (tried.add(target.resolved())) {
                    return open(used, target);
                }
            } catch (IOException | RuntimeException e) {
                failures.add(target.address() + " (" + e.getMessage() + ")");
            }
        }
    }

    private void followHint(Deque<Target> targets, List<String> failures) {
        Address hint = leaderHint;
        if (hint != null) {
            leaderHint = null;
            resolve(hint, failures).forEach(targets::addFirst);
        }
    }

    private static List<Target> resolve(Address address, List<String> failures) {
        try {
            return Stream.of(InetAddress.getAllByName(address.host()))
                    .map(host -> new Target(address, new InetSocketAddress(host, address.port())))
                    .toList();
        } catch (UnknownHostException e) {
            failures.add(address + " (unknown host)");
            return List.of();
        }
    }

    private Session open(LinkSettings used, Target target) throws IOException {
        Session opening = dialer.dial(used, target.address(), target.resolved(), coordinatorId);
        synchronized (this) {
            dialling = opening;
            if (closed || !used.equals(settings)) {
                throw new IOException(opening.abort(closed ? "this client is closed" : RECONFIGURED));
            }
        }
        Welcome welcome = Deadline.after(
                        coordinatorId.isEmpty() ? used.timeout().dividedBy(2) : longestSilence())
                .await(opening.welcome());
        if (welcome == null) {
            String cause = opening.abort("no answer");
            // A TLS handshake that fails says little, or just hangs up.
            boolean mayBeTls = opening.mayHaveMetAServer() && coordinatorId.isEmpty();
            throw new IOException(mayBeTls ? cause + "; do the afterimage.client.tls settings match it?" : cause);
        }
        String objection = objection(target.address(), welcome);
        if (objection != null) {
            opening.abort(objection);
            throw new IOException(objection);
        }
        coordinatorId = welcome.getCoordinatorId();
        strangerReported = false;
        lastLost = target.resolved();
        onConnected.accept(opening);
        synchronized (this) {
            LOG.log(
                    failing ? Level.INFO : Level.DEBUG,
                    "Connected to the Afterimage coordinator at " + target.address());
            session = opening;
            failing = false;
            notifyAll();
        }
        return opening;
    }

    private @Nullable String objection(Address address, Welcome welcome) {
        if (welcome.hasRefusal()) {
            leaderHint = Address.parse(welcome.getRefusal().getLeaderAddress()).orElse(null);
            return Texts.detail(welcome.getRefusal().getMessage());
        }
        if (coordinatorId.isEmpty() || coordinatorId.equals(welcome.getCoordinatorId())) {
            return null;
        }
        String stranger =
                ("it is a stranger: its journal is %s, not %s, so it knows nothing of earlier transactions and"
                                + " their locks. Start it on its own data, or restart this application to accept it")
                        .formatted(Texts.name(welcome.getCoordinatorId()), coordinatorId);
        if (!strangerReported) {
            strangerReported = true;
            LOG.log(Level.ERROR, "Will not use the coordinator at " + address + ": " + stranger + ".");
        }
        return stranger;
    }
}
