package io.afterimage.rar.internal;

import io.afterimage.client.internal.Engine;
import io.afterimage.client.internal.settings.ClientSettings;
import io.afterimage.internal.JtaLink;
import io.afterimage.internal.Registry;
import io.afterimage.recorder.internal.spi.Scope;
import jakarta.resource.spi.BootstrapContext;
import jakarta.resource.spi.ManagedConnectionFactory;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.util.HashMap;
import java.util.Map;
import org.eclipse.microprofile.config.Config;
import org.eclipse.microprofile.config.ConfigProvider;
import org.jspecify.annotations.Nullable;

/** The adapter between its start and its stop: one client, and the databases that it serves. Thread-safe. */
public final class Adapter implements AutoCloseable {
    static final System.Logger LOG = System.getLogger("io.afterimage.rar");

    private final TransactionSynchronizationRegistry jta;
    private final Engine engine;
    private final Map<String, ServedDatabase> databases = new HashMap<>();

    private Adapter(TransactionSynchronizationRegistry jta, Engine engine) {
        this.jta = jta;
        this.engine = engine;
    }

    /** Does not wait for the coordinator. Throws {@link IllegalArgumentException} if a setting is wrong. */
    public static Adapter start(BootstrapContext context) {
        Config config = ConfigProvider.getConfig(Adapter.class.getClassLoader());
        ClientSettings settings = ClientSettings.from(
                config.getPropertyNames(),
                key -> config.getOptionalValue(key, String.class).orElse(null));
        TransactionSynchronizationRegistry jta = context.getTransactionSynchronizationRegistry();
        Engine engine = Engine.start(settings, new ServerThreads(context.getWorkManager()));
        try {
            engine.runtime().setFallback(JtaLink.fallback(jta));
            Registry.install(engine.runtime());
        } catch (RuntimeException e) {
            engine.close();
            throw e;
        }
        return new Adapter(jta, engine);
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
    public synchronized void close() {
        Registry.uninstall(engine.runtime());
        engine.close();
        databases.values().forEach(ServedDatabase::close);
        databases.clear();
    }
}
