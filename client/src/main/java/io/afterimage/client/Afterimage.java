package io.afterimage.client;

import io.afterimage.GlobalTransactionManager;
import io.afterimage.client.internal.Engine;
import io.afterimage.client.internal.XaModePool;
import io.afterimage.client.internal.settings.ClientSettings;
import io.afterimage.internal.RuntimeTransactionManager;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import javax.sql.DataSource;
import javax.sql.XADataSource;
import org.jspecify.annotations.Nullable;

/**
 * Afterimage without an application server. One instance is enough for a process. Thread-safe.
 *
 * <pre>{@code
 * try (Afterimage afterimage = Afterimage.connect(settings)) {
 *     DataSource stock = afterimage.dataSource("stock", pool);
 *     afterimage.transactions().call(Propagation.REQUIRED, () -> reserve(stock));
 * }
 * }</pre>
 */
public final class Afterimage implements AutoCloseable {
    private final Engine engine;
    private final GlobalTransactionManager transactions;
    private final List<Wrapped> wrapped = new ArrayList<>();

    private record Wrapped(
            String name, DataSource pool, @Nullable XADataSource xa, DataSource recorded) {}

    private Afterimage(Engine engine) {
        this.engine = engine;
        this.transactions = new RuntimeTransactionManager(engine::runtime);
    }

    /**
     * Starts to connect to the coordinator, and returns without waiting. While the coordinator cannot be reached, local
     * work runs and global transactions fail.
     *
     * @param settings the {@code afterimage.*} settings, also as environment variables spell them; other keys are ignored
     * @throws IllegalArgumentException if a setting has a wrong value
     */
    public static Afterimage connect(Map<String, String> settings) {
        return new Afterimage(Engine.start(ClientSettings.from(settings), Afterimage::startThread));
    }

    /**
     * Returns a data source whose writes take part in global transactions. From now on this process also undoes the
     * resource's branches, with connections from the same pool, which should stay open until after {@link #close}.
     *
     * @param name the database's name, the same in every application that uses it
     * @throws IllegalArgumentException if the name is blank, a URL or longer than 128 characters
     */
    public DataSource dataSource(String name, DataSource pool) {
        if (engine.isXaMode(Objects.requireNonNull(name, "name"))) {
            throw new IllegalArgumentException(
                    "Resource " + name + " is set to XA mode. Pass the driver's XADataSource too.");
        }
        return wrap(name, pool, null);
    }

    /**
     * As {@link #dataSource(String, DataSource)}, in XA mode: inside a global transaction, statements run unrecorded on
     * connections from the driver's {@code XADataSource}, and the database prepares them. The pool serves all other work.
     *
     * @param xa reaches the same database as the pool, as the same user
     */
    public DataSource dataSource(String name, DataSource pool, XADataSource xa) {
        return wrap(name, pool, Objects.requireNonNull(xa, "xa"));
    }

    @SuppressWarnings("ReferenceEquality") // a pool's equals need not tell two pools apart
    private synchronized DataSource wrap(String name, DataSource pool, @Nullable XADataSource xa) {
        Objects.requireNonNull(name, "name");
        Objects.requireNonNull(pool, "pool");
        for (Wrapped earlier : wrapped) {
            if (earlier.name().equals(name)
                    && earlier.xa() == xa
                    && (earlier.pool() == pool || earlier.recorded() == pool)) {
                return earlier.recorded();
            }
        }
        DataSource recorded = xa == null
                ? engine.serve(name, pool::getConnection).resource().record(pool, engine.executor())
                : XaModePool.serve(engine, name, pool, xa);
        wrapped.add(new Wrapped(name, pool, xa, recorded));
        return recorded;
    }

    public GlobalTransactionManager transactions() {
        return transactions;
    }

    /**
     * Gives pending clean-up and undos five seconds to finish, then ends every thread that it started. It closes no pool.
     * Transactions that are still open are rolled back when they time out, once a client serves their resources.
     */
    @Override
    public void close() {
        engine.close();
    }

    private static void startThread(Runnable task) {
        Thread thread = new Thread(null, task, "afterimage", 0, false);
        thread.setDaemon(true);
        thread.start();
    }
}
