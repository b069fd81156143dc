package io.afterimage.rar.internal;

import io.afterimage.client.internal.Engine;
import io.afterimage.client.internal.settings.ClientSettings;
import io.afterimage.internal.ApplicationSettings;
import io.afterimage.internal.JtaLink;
import io.afterimage.internal.Registry;
import io.afterimage.recorder.internal.spi.Scope;
import jakarta.resource.spi.BootstrapContext;
import jakarta.resource.spi.ManagedConnectionFactory;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The adapter between its start and its stop: one client, and the databases that it serves. Thread-safe. */
public final class Adapter implements ApplicationSettings.Follower, AutoCloseable {
    static final System.Logger LOG = System.getLogger("io.afterimage.rar");

    private final TransactionSynchronizationRegistry jta;
    private final Map<String, String> serverSettings;
    private final Engine engine;
    private final Map<String, ServedDatabase> databases = new HashMap<>();
    private Map<String, String> applied;

    private Adapter(BootstrapContext context, Map<String, String> serverSettings) {
        this.jta = context.getTransactionSynchronizationRegistry();
        this.serverSettings = serverSettings;
        this.applied = serverSettings;
        this.engine = Engine.start(ClientSettings.from(serverSettings), new ServerThreads(context.getWorkManager()));
    }

    /** Does not wait for the coordinator. Throws {@link IllegalArgumentException} if a setting is wrong. */
    public static Adapter start(BootstrapContext context) {
        Adapter adapter = new Adapter(context, ApplicationSettings.readServer(Adapter.class.getClassLoader()));
        try {
            adapter.engine.runtime().setFallback(JtaLink.fallback(adapter.jta));
            Registry.install(adapter.engine.runtime());
            ApplicationSettings.follow(adapter);
        } catch (RuntimeException e) {
            adapter.close();
            throw e;
        }
        return adapter;
    }

    @Override
    public Map<String, String> serverSettings() {
        return serverSettings;
    }

    @Override
    public synchronized void apply(Map<String, String> settings) {
        if (settings.equals(applied)) {
            return;
        }
        ClientSettings before = ClientSettings.from(applied);
        ClientSettings after = ClientSettings.from(settings);
        engine.reconfigure(after);
        applied = settings;
        databases.forEach((name, served) -> {
            if (!before.servesLike(after, name)) {
                served.serve(engine);
            }
        });
    }

    /** From now on this server finishes the branches of the factory's resource. */
    public synchronized Factory open(ManagedConnectionFactory owner, FactoryProperties properties) {
        String name = properties.resourceName();
        ServedDatabase known = databases.get(name);
        ServedDatabase served = known == null ? new ServedDatabase(name) : known;
        Factory factory = new Factory(this, served, owner, properties);
        served.add(factory);
        if (known == null) {
            served.serve(engine);
            databases.put(name, served);
        }
        return factory;
    }

    TransactionSynchronizationRegistry jta() {
        return jta;
    }

    @Nullable
    Scope scope(String resource) {
        return engine.scope(resource);
    }

    @Override
    public void close() {
        ApplicationSettings.unfollow(this);
        Registry.uninstall(engine.runtime());
        engine.close();
        synchronized (this) {
            databases.values().forEach(ServedDatabase::close);
            databases.clear();
        }
    }
}
