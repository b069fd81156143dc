package io.afterimage.jpa.internal.hibernate;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.LongSupplier;

/**
 * When which cache entries were last undone. A session that read a row before its undo can cache it after the eviction, so
 * what it loads is looked up here. Times are the cache's own. Thread-safe.
 */
final class RecentUndos {
    private static final int MOST = 10_000;

    /** A region is named by a root entity or a collection's role. */
    private record Entry(String region, Object id) {}

    private final LongSupplier clock;
    private volatile long newest = Long.MIN_VALUE;

    // Guarded by this.
    private final Map<Entry, Long> oldestFirst = new LinkedHashMap<>();
    private final Map<String, Long> wholeRegions = new HashMap<>();
    private long everything = Long.MIN_VALUE;

    RecentUndos(LongSupplier clock) {
        this.clock = clock;
    }

    synchronized void one(String region, Object id) {
        Entry entry = new Entry(region, id);
        oldestFirst.remove(entry);
        oldestFirst.put(entry, now());
        if (oldestFirst.size() > MOST) {
            Map.Entry<Entry, Long> oldest = oldestFirst.entrySet().iterator().next();
            wholeRegions.merge(oldest.getKey().region(), oldest.getValue(), Math::max);
            oldestFirst.remove(oldest.getKey());
        }
    }

    synchronized void all(String region) {
        wholeRegions.put(region, now());
    }

    synchronized void everything() {
        everything = now();
    }

    boolean since(long time, String region, Object id) {
        if (newest < time) {
            return false;
        }
        synchronized (this) {
            return everything >= time
                    || wholeRegions.getOrDefault(region, Long.MIN_VALUE) >= time
                    || oldestFirst.getOrDefault(new Entry(region, id), Long.MIN_VALUE) >= time;
        }
    }

    private long now() {
        long now = clock.getAsLong();
        newest = now;
        return now;
    }
}
