package io.afterimage.client.internal.resource;

import io.afterimage.client.internal.link.Session;
import io.afterimage.client.internal.link.Texts;
import io.afterimage.client.internal.steps.FenceTable;
import io.afterimage.client.internal.transaction.Listeners;
import io.afterimage.client.internal.transaction.Offerings;
import io.afterimage.client.internal.xa.XaDatabase;
import io.afterimage.internal.Step;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.Serve;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.function.IntSupplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The resources that this client offers to the coordinator, on each new stream again. Thread-safe. */
public final class Resources implements Offerings {
    private static final Logger LOG = System.getLogger(Resources.class.getName());

    private final Executor threads;
    private final IntSupplier undoThreads;
    private final Listeners listeners;
    private final Map<String, NamedResource> byName = new ConcurrentHashMap<>();
    private final Map<String, Set<String>> unrecordedTables = new HashMap<>();
    private final List<Step> steps = new CopyOnWriteArrayList<>();
    private final Set<String> warned = ConcurrentHashMap.newKeySet();
    private volatile @Nullable Session session;

    public Resources(Executor threads, IntSupplier undoThreads, Listeners listeners) {
        this.threads = threads;
        this.undoThreads = undoThreads;
        this.listeners = listeners;
    }

    synchronized void add(Source source) {
        String name = source.resource().name();
        unrecordedTables.getOrDefault(name, Set.of()).forEach(source::leaveUnrecorded);
        NamedResource named = byName.computeIfAbsent(name, key -> new NamedResource(key, threads, undoThreads));
        named.sources().add(0, source);
        if (named.sources().size() == 1 || source.xa() != null) {
            offer(named, () -> {});
        }
    }

    synchronized void remove(Source source) {
        NamedResource named = find(source.resource().name());
        if (named == null || !named.sources().remove(source)) {
            return;
        }
        if (!named.sources().isEmpty()) {
            offer(named, () -> {});
        } else {
            byName.remove(named.name());
            tell(ClientMessage.newBuilder()
                    .setServe(Serve.newBuilder().setResource(named.name()).setStop(true)));
        }
    }

    @Override
    public Map<String, Integer> backlog() {
        return all().stream()
                .collect(Collectors.toMap(
                        NamedResource::name, named -> named.inHand().size(), Integer::sum));
    }

    @Override
    public synchronized void leaveUnrecorded(String resource, String table) {
        unrecordedTables.computeIfAbsent(resource, key -> new HashSet<>()).add(table);
        NamedResource named = find(resource);
        if (named != null) {
            named.sources().forEach(source -> source.leaveUnrecorded(table));
        }
    }

    /** The coordinator compares clients with each other; the sources of one name are compared here. */
    synchronized void identified(Source source) {
        NamedResource named = find(source.resource().name());
        if (named == null) {
            return;
        }
        if (databasesOf(named).distinct().count() > 1) {
            warn("The resource name " + named.name() + " is used for two different databases in this application."
                    + " Their locks would be mixed up. Give each database a name of its own.");
        }
        offer(named, () -> {});
    }

    synchronized void connected(Session opened) {
        session = opened;
        // News of undone rows comes only from now on, so whatever was cached before may be stale.
        byName.values().forEach(named -> offer(named, () -> anythingRestored(named.name())));
    }

    void anythingRestored(String resource) {
        listeners.tell(listener -> listener.anythingRestored(resource));
    }

    @Override
    public synchronized void addStep(Step step) {
        steps.add(step);
        // Spares the fence's statements the global locks of always-lock.
        leaveUnrecorded(step.description().resource(), FenceTable.NAME);
        offerAgain(step.description().resource());
    }

    @Override
    public synchronized void removeStep(Step step) {
        steps.remove(step);
        offerAgain(step.description().resource());
    }

    private void offerAgain(String resource) {
        NamedResource named = find(resource);
        if (named != null) {
            offer(named, () -> {});
        }
    }

    Stream<Step> stepsOn(String resource) {
        return steps.stream().filter(step -> step.description().resource().equals(resource));
    }

    @Override
    public FenceTable fence(String resource) throws SQLException {
        NamedResource named = find(resource);
        if (named == null) {
            throw new SQLTransientConnectionException("Resource " + resource + " is not open here.", "08003");
        }
        return named.reaching("").get(0).fence();
    }

    @Nullable
    NamedResource find(String name) {
        return byName.get(name);
    }

    Collection<NamedResource> all() {
        return byName.values();
    }

    /** Lost without a stream; the coordinator then asks again. */
    void tell(ClientMessage.Builder message) {
        Session current = session;
        if (current != null) {
            current.tell(message);
        }
    }

    private void offer(NamedResource named, Runnable whenAccepted) {
        Session current = session;
        if (current == null) {
            return;
        }
        // With several, each order says which one it means.
        List<String> databases = databasesOf(named).distinct().toList();
        Serve.Builder serve = Serve.newBuilder()
                .setResource(named.name())
                .setDatabaseId(databases.size() == 1 ? databases.get(0) : "");
        stepsOn(named.name()).map(step -> step.description().name()).distinct().forEach(serve::addActions);
        if (named.sources().stream().anyMatch(source -> source.xa() != null)) {
            serve.addActions(XaDatabase.ACTION);
        }
        var unused = current.ask(ClientMessage.newBuilder().setServe(serve)).thenAccept(reply -> {
            reply.getWarningsList().forEach(this::warn);
            if (reply.hasRefusal()) {
                warn("The coordinator refused resource " + named.name() + ": "
                        + reply.getRefusal().getMessage());
            } else {
                whenAccepted.run();
            }
        });
    }

    private static Stream<String> databasesOf(NamedResource named) {
        return named.sources().stream().map(Source::databaseId).filter(id -> !id.isEmpty());
    }

    private void warn(String warning) {
        if (warned.size() > 1000) {
            warned.clear();
        }
        if (warned.add(warning)) {
            LOG.log(Level.WARNING, Texts.detail(warning));
        }
    }
}
