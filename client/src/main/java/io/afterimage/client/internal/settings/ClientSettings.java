package io.afterimage.client.internal.settings;

import io.afterimage.client.internal.link.LinkSettings;
import io.afterimage.client.internal.link.Texts;
import io.afterimage.recorder.internal.spi.Limits;
import io.afterimage.recorder.internal.spi.ResourceSettings;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The client's settings, read and checked. Immutable. */
public final class ClientSettings {
    private static final int MOST_XA_CONNECTIONS = 10_000;

    private final Keys keys;
    private final LinkSettings link;
    private final Duration lockTimeout;
    private final Duration transactionTimeout;
    private final Duration rollbackWait;
    private final Duration sweepInterval;
    private final int undoThreads;
    private final Limits limits;

    private ClientSettings(Keys keys) {
        this.keys = keys;
        String name = keys.get(Setting.CLIENT_NAME).text();
        link = new LinkSettings(
                keys.get(Setting.ADDRESSES).addresses(),
                Texts.name(name.isEmpty() ? "process " + ProcessHandle.current().pid() : name),
                keys.get(Setting.TOKEN).text(),
                Tls.credentials(keys),
                keys.get(Setting.CLIENT_TIMEOUT).positiveDuration());
        lockTimeout = keys.get(Setting.LOCK_TIMEOUT).duration();
        transactionTimeout = keys.get(Setting.TRANSACTION_TIMEOUT).positiveDuration();
        rollbackWait = keys.get(Setting.ROLLBACK_WAIT).duration();
        sweepInterval = keys.get(Setting.SWEEP_INTERVAL).positiveDuration();
        undoThreads = keys.get(Setting.UNDO_THREADS).count(256);
        limits = new Limits(
                keys.get(Setting.BRANCH_ROWS).count(Integer.MAX_VALUE),
                keys.get(Setting.BRANCH_SIZE).size(Long.MAX_VALUE),
                (int) keys.get(Setting.SQL_SIZE).size(Integer.MAX_VALUE),
                keys.get(Setting.SQL_DEPTH).count(100_000));
        keys.all(Setting.ALWAYS_LOCK).forEach(Value::flag);
        keys.all(Setting.MODE).forEach(Value::isXaMode);
        keys.all(Setting.XA_CONNECTIONS).forEach(value -> value.count(MOST_XA_CONNECTIONS));
    }

    /** Throws {@link IllegalArgumentException} for a wrong value, with its key and the accepted forms. */
    public static ClientSettings from(Map<String, String> settings) {
        Map<String, String> copy = new HashMap<>(settings);
        return from(copy.keySet(), copy::get);
    }

    /** The lookup is asked for the documented key first, and then for any of the names that spells it otherwise. */
    public static ClientSettings from(Iterable<String> names, Function<String, @Nullable String> lookup) {
        return new ClientSettings(new Keys(names, lookup));
    }

    /** About keys that nobody reads. */
    public List<String> warnings() {
        return keys.unknown();
    }

    public LinkSettings link() {
        return link;
    }

    /** Whether both reach the coordinator in the same way. */
    public boolean linksLike(ClientSettings other) {
        return Stream.of(
                        Setting.ADDRESSES,
                        Setting.CLIENT_NAME,
                        Setting.CLIENT_TIMEOUT,
                        Setting.TOKEN,
                        Setting.TLS,
                        Setting.TLS_TRUST,
                        Setting.TLS_CERTIFICATE,
                        Setting.TLS_KEY)
                .allMatch(setting -> keys.get(setting).equals(other.keys.get(setting)));
    }

    public Duration lockTimeout() {
        return lockTimeout;
    }

    public Duration transactionTimeout() {
        return transactionTimeout;
    }

    public Duration rollbackWait() {
        return rollbackWait;
    }

    public Duration sweepInterval() {
        return sweepInterval;
    }

    public int undoThreads() {
        return undoThreads;
    }

    public ResourceSettings resource(String name) {
        return new ResourceSettings(
                name,
                Set.copyOf(keys.get(Setting.ALLOWED_TRIGGERS, name).list()),
                Set.copyOf(keys.get(Setting.ALLOWED_ROUTINES, name).list()),
                Set.copyOf(keys.get(Setting.UNRECORDED_TABLES, name).list()),
                limits);
    }

    public boolean alwaysLocks(String resource) {
        return keys.get(Setting.ALWAYS_LOCK, resource).flag();
    }

    public boolean isXaMode(String resource) {
        return keys.get(Setting.MODE, resource).isXaMode();
    }

    public int xaConnections(String resource) {
        return keys.get(Setting.XA_CONNECTIONS, resource).count(MOST_XA_CONNECTIONS);
    }

    /** Whether both serve the resource in the same way. */
    public boolean servesLike(ClientSettings other, String name) {
        return resource(name).equals(other.resource(name))
                && isXaMode(name) == other.isXaMode(name)
                && xaConnections(name) == other.xaConnections(name);
    }
}
