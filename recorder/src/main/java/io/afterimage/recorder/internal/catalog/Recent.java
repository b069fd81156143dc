package io.afterimage.recorder.internal.catalog;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Answers of the catalog, none of which stays for a whole second. Shortly before one runs out, a single thread is told
 * that it is missing, so that the others never all ask the database at once. Thread-safe.
 */
public final class Recent<K, V> {
    private static final Duration LIFETIME = Duration.ofMillis(900);
    private static final long RENEWAL_NANOS = Duration.ofMillis(780).toNanos();
    private static final int MOST_ENTRIES = 20_000;

    private record Entry<V>(V value, long since, AtomicLong renewer) {}

    private final Cache<K, Entry<V>> entries = Caffeine.newBuilder()
            .executor(Runnable::run)
            .expireAfterWrite(LIFETIME)
            .maximumSize(MOST_ENTRIES)
            .build();

    /** Null if the caller should ask the database and {@link #put} the answer. */
    public @Nullable V get(K key) {
        Entry<V> entry = entries.getIfPresent(key);
        if (entry == null || System.nanoTime() - entry.since() < RENEWAL_NANOS) {
            return entry == null ? null : entry.value();
        }
        long self = Thread.currentThread().getId();
        entry.renewer().compareAndSet(0, self);
        return entry.renewer().get() == self ? null : entry.value();
    }

    /** For a caller that could not renew it. */
    public @Nullable V peek(K key) {
        Entry<V> entry = entries.getIfPresent(key);
        return entry == null ? null : entry.value();
    }

    public void put(K key, V value) {
        entries.put(key, new Entry<>(value, System.nanoTime(), new AtomicLong()));
    }
}
