package io.afterimage.jpa.internal;

import io.afterimage.TransactionStatus;
import io.afterimage.internal.RestoredKeys;
import io.afterimage.internal.RuntimeListener;
import io.afterimage.internal.Transaction;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Evicts from one persistence unit's shared cache what an undo has changed behind it. Thread-safe. */
public final class UnitCache implements RuntimeListener {
    private final String resource;
    private final Map<String, List<CachedTable>> byTable;
    private final Runnable clear;

    public UnitCache(String resource, List<CachedTable> cached, Runnable clear) {
        this.resource = resource;
        this.byTable = cached.stream().collect(Collectors.groupingBy(each -> CachedTable.plain(each.table())));
        this.clear = clear;
    }

    @Override
    public void rowsRestored(String restored, List<RestoredKeys> tables) {
        if (!restored.equals(resource)) {
            return;
        }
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
            clear.run();
        }
    }

    /** JPA has taken an unknown outcome for a rollback, and kept what a commit would have replaced. */
    @Override
    public void completed(Transaction transaction, TransactionStatus outcome) {
        if (outcome == TransactionStatus.UNKNOWN) {
            clear.run();
        }
    }
}
