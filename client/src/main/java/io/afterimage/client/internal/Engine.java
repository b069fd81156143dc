package io.afterimage.client.internal;

import io.afterimage.client.internal.link.Link;
import io.afterimage.client.internal.link.Texts;
import io.afterimage.client.internal.resource.Housekeeper;
import io.afterimage.client.internal.resource.PhaseTwo;
import io.afterimage.client.internal.resource.Resources;
import io.afterimage.client.internal.resource.ServedResource;
import io.afterimage.client.internal.settings.ClientSettings;
import io.afterimage.client.internal.threads.Deadline;
import io.afterimage.client.internal.threads.Threads;
import io.afterimage.client.internal.transaction.BlockedKeys;
import io.afterimage.client.internal.transaction.ClientRuntime;
import io.afterimage.client.internal.transaction.Listeners;
import io.afterimage.client.internal.transaction.OpenWorks;
import io.afterimage.client.internal.transaction.ResourceScopes;
import io.afterimage.client.internal.transaction.Services;
import io.afterimage.client.internal.xa.XaDatabase;
import io.afterimage.client.internal.xa.XaLogin;
import io.afterimage.internal.TransactionRuntime;
import io.afterimage.recorder.internal.Recorder;
import io.afterimage.recorder.internal.spi.ConnectionSource;
import io.afterimage.recorder.internal.spi.ResourceSettings;
import io.afterimage.recorder.internal.spi.Scope;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One client: a link to the coordinator, the transactions on it and the resources that it serves. Thread-safe. */
public final class Engine implements AutoCloseable {
    private static final Logger LOG = System.getLogger(Engine.class.getName());
    private static final Duration DRAIN = Duration.ofSeconds(5);
    private static final Duration THREADS_END = Duration.ofSeconds(2);

    private final RecorderFactory recorders;
    private final Threads threads;
    private final Link link;
    private final PhaseTwo phaseTwo;
    private final Housekeeper housekeeper;
    private final ClientRuntime runtime;
    private final Map<String, ResourceScopes> scopes = new ConcurrentHashMap<>();
    private final AtomicBoolean closed = new AtomicBoolean();
    private volatile ClientSettings settings;

    private Engine(ClientSettings settings, Executor host, RecorderFactory recorders) {
        this.settings = settings;
        this.recorders = recorders;
        Listeners listeners = new Listeners();
        OpenWorks openWorks = new OpenWorks();
        BlockedKeys blockedKeys = new BlockedKeys();
        threads = new Threads(host);
        Resources resources = new Resources(threads, () -> this.settings.undoThreads(), listeners);
        phaseTwo = new PhaseTwo(resources, listeners, openWorks, blockedKeys, this::runtime);
        link = new Link(settings.link(), threads, phaseTwo);
        housekeeper = new Housekeeper(resources, link, openWorks, threads, () -> this.settings.sweepInterval());
        runtime = new ClientRuntime(
                new Services(link, () -> this.settings, listeners, openWorks, blockedKeys), resources);
    }

    /**
     * Starts to connect, and returns without waiting.
     *
     * @param host gives each task a thread of its own at once; the tasks are long-lived, and end on {@link #close}
     */
    public static Engine start(ClientSettings settings, Executor host) {
        return start(settings, host, Recorder::open);
    }

    static Engine start(ClientSettings settings, Executor host, RecorderFactory recorders) {
        settings.warnings().forEach(warning -> LOG.log(Level.WARNING, warning));
        Engine engine = new Engine(settings, host, recorders);
        try {
            engine.link.start();
            engine.threads.execute(engine.housekeeper);
        } catch (RuntimeException e) {
            engine.close();
            throw e;
        }
        return engine;
    }

    /**
     * Applies other settings to what begins from now on, and reconnects if the way to the coordinator has changed. Open
     * transactions carry on. A resource keeps its recorder's settings until it is served again.
     */
    public synchronized void reconfigure(ClientSettings changed) {
        ClientSettings before = settings;
        List<String> known = before.warnings();
        changed.warnings().stream()
                .filter(warning -> !known.contains(warning))
                .forEach(warning -> LOG.log(Level.WARNING, warning));
        settings = changed;
        if (!changed.linksLike(before)) {
            link.reconfigure(changed.link());
        }
    }

    public TransactionRuntime runtime() {
        return runtime;
    }

    /** For the recorder's own background work. */
    public Executor executor() {
        return threads;
    }

    /**
     * Records a database and finishes its branches. It connects only in the background.
     *
     * @throws IllegalArgumentException if the name is not fit for a resource
     */
    public ServedResource serve(String name, ConnectionSource connections) {
        return serve(name, connections, null);
    }

    /** As the other, and in XA mode if there is a sign-on for XA recovery. */
    public ServedResource serve(String name, ConnectionSource connections, @Nullable XaLogin recovery) {
        if (closed.get()) {
            throw new IllegalStateException("Cannot add resource " + name + ": Afterimage is closed.");
        }
        if (name.contains("://") || name.regionMatches(true, 0, "jdbc:", 0, 5)) {
            // Not repeated in the message, as it may hold a password.
            throw new IllegalArgumentException("A resource needs a name such as 'stock', not its URL.");
        }
        if (name.isEmpty() || !name.equals(Texts.name(name).strip())) {
            throw new IllegalArgumentException(
                    "The resource name '%s' must have 1 to %d characters, with no control character and no space at an end."
                            .formatted(Texts.name(name), Texts.LONGEST_NAME));
        }
        ResourceSettings resource = settings.resource(name);
        XaDatabase xa = recovery == null
                ? null
                : new XaDatabase(name, recovery, settings.xaConnections(name), scopesOf(name), link);
        return housekeeper.serve(
                current -> recorders.open(resource, connections, current), scopesOf(name), connections, xa);
    }

    /** Whether the settings ask for XA mode. */
    public boolean isXaMode(String resource) {
        return settings.isXaMode(resource);
    }

    /** The scope that a statement on the resource would run in now. */
    public @Nullable Scope scope(String resource) {
        return scopesOf(resource).get();
    }

    private Supplier<@Nullable Scope> scopesOf(String resource) {
        return scopes.computeIfAbsent(resource, name -> new ResourceScopes(runtime, () -> settings, name));
    }

    /** Gives pending clean-up and undos five seconds, then stops. Open transactions are left to their timeouts. */
    @Override
    public void close() {
        if (closed.getAndSet(true)) {
            return;
        }
        Deadline drained = Deadline.after(DRAIN);
        housekeeper.close(drained);
        phaseTwo.close(drained);
        link.close();
        threads.close(THREADS_END);
        Link.awaitStragglers();
    }
}
