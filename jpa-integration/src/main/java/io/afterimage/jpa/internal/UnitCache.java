package io.afterimage.jpa.internal;

import io.afterimage.TransactionStatus;
import io.afterimage.internal.RestoredKeys;
import io.afterimage.internal.RuntimeListener;
import io.afterimage.internal.Transaction;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Evicts from one persistence unit's shared cache what an undo has changed behind it. Thread-safe. */
public final class UnitCache implements RuntimeListener {
    private static final int MOST_REMEMBERED = 256;

    private record Eviction(long nanos, Runnable action) {}

    private final String resource;
    private final Map<String, List<CachedTable>> byTable;
    private final Runnable clear;

    // Guarded by this.
    private final Deque<Eviction> newestFirst = new ArrayDeque<>();
    private volatile long newestNanos = System.nanoTime() - 1;

    public UnitCache(String resource, List<CachedTable> cached, Runnable clear) {
        this.resource = resource;
        this.byTable = cached.stream().collect(Collectors.groupingBy(each -> CachedTable.plain(each.table())));
        this.clear = clear;
    }

    @Override
    public void rowsRestored(String restored, List<RestoredKeys> tables) {
        if (restored.equals(resource)) {
            remember(() -> evict(tables)).run();
        }
    }

    private void evict(List<RestoredKeys> tables) {
        try {
            for (RestoredKeys rows : tables) {
                byTable.getOrDefault(CachedTable.plain(rows.table()), List.of()).forEach(each -> each.evict(rows));
            }
        } catch (RuntimeException e) {
            clear.run();
            // Not the exception itself, which may quote a key.
            System.getLogger("io.afterimage.jpa")
                    .log(
                            System.Logger.Level.WARNING,
                            "Evicting undone rows of resource {0} failed with {1}, so the whole cache was cleared.",
                            resource,
                            e.getClass().getName());
        }
    }

    @Override
    public void anythingRestored(String restored) {
        if (restored.equals(resource)) {
            remember(clear).run();
        }
    }

    /** JPA has taken an unknown outcome for a rollback, and kept what a commit would have replaced. */
    @Override
    public void completed(Transaction transaction, TransactionStatus outcome) {
        if (outcome == TransactionStatus.UNKNOWN) {
            clear.run();
        }
    }

    /** Evicts again what was undone since this {@link System#nanoTime}, as work begun before then may have cached it. */
    public void repeatSince(long nanos) {
        if (newestNanos - nanos >= 0) {
            evictionsSince(nanos).forEach(Runnable::run);
        }
    }

    private synchronized List<Runnable> evictionsSince(long nanos) {
        List<Runnable> since = newestFirst.stream()
                .takeWhile(each -> each.nanos() - nanos >= 0)
                .map(Eviction::action)
                .toList();
        return since.size() == MOST_REMEMBERED ? List.of(clear) : since;
    }

    /** Before it runs, so that a reader which misses it here has cached its rows in time to lose them. */
    private synchronized Runnable remember(Runnable action) {
        if (newestFirst.size() == MOST_REMEMBERED) {
            newestFirst.removeLast();
        }
        long now = System.nanoTime();
        newestFirst.addFirst(new Eviction(now, action));
        newestNanos = now;
        return action;
    }
}
