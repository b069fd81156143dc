package io.afterimage.client.internal.resource;

import io.afterimage.client.internal.steps.FenceTable;
import io.afterimage.client.internal.threads.Deadline;
import io.afterimage.client.internal.transaction.BranchHost;
import io.afterimage.client.internal.xa.XaDatabase;
import io.afterimage.recorder.internal.spi.ConnectionSource;
import io.afterimage.recorder.internal.spi.Resource;
import io.afterimage.recorder.internal.spi.Scope;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One pool or connection factory of a resource, and when it is next worth a visit. Thread-safe. */
final class Source {
    private static final Duration LONGEST_REST = Duration.ofMinutes(5);
    private static final int MOST_FAILED_SWEEPS = 3;

    private final Resource resource;
    private final FenceTable fence;
    private final @Nullable XaDatabase xa;
    private final AtomicBoolean visited = new AtomicBoolean();
    private final AtomicBoolean orphansFound = new AtomicBoolean();
    private volatile String databaseId = "";
    private volatile boolean used;

    // Guarded by this.
    private boolean everUsed;
    private int failures;
    private Deadline nextVisit = Deadline.after(Duration.ZERO);
    /** A row is too young for the first sweep after it was written, so use earns two. */
    private int sweepsOwed = 1;

    Source(
            Function<Supplier<@Nullable Scope>, Resource> recorder,
            Supplier<@Nullable Scope> scopes,
            ConnectionSource connections,
            @Nullable XaDatabase xa) {
        this.xa = xa;
        this.resource = recorder.apply(() -> forRecorder(scopes.get()));
        this.fence = new FenceTable(connections, this::askDatabaseId);
    }

    private @Nullable Scope forRecorder(@Nullable Scope scope) {
        BranchHost host = BranchHost.of(scope);
        if (scope == null || host == null) {
            return scope;
        }
        if (xa != null) {
            // All that reaches the recorder then is meant to stay out of the transaction.
            return null;
        }
        noteUse();
        return new SourceScope(host, scope.lockTimeout(), resource);
    }

    FenceTable fence() {
        return fence;
    }

    /** Null unless it is in XA mode. */
    @Nullable
    XaDatabase xa() {
        return xa;
    }

    void leaveUnrecorded(String table) {
        resource.leaveUnrecorded(table);
        if (xa != null) {
            xa.addIdTable(table);
        }
    }

    /** Connects if need be. */
    String askDatabaseId() throws SQLException {
        return databaseId.isEmpty() ? resource.databaseId() : databaseId;
    }

    Resource resource() {
        return resource;
    }

    /** Empty until the database has answered. */
    String databaseId() {
        return databaseId;
    }

    void identify() throws SQLException {
        databaseId = resource.databaseId();
        if (xa != null) {
            xa.identified(databaseId);
        }
    }

    /** A statement ran in a transaction, so undo rows may follow. */
    private void noteUse() {
        if (!used) {
            used = true;
        }
    }

    synchronized boolean wasUsedLately() {
        return used || (everUsed && sweepsOwed > 0);
    }

    boolean isFirstToFindOrphans() {
        return !orphansFound.getAndSet(true);
    }

    /** Returns true to one caller when a visit is due; that caller must then call {@link #visited}. */
    synchronized boolean claimVisit() {
        boolean hasWork = databaseId.isEmpty() || used || sweepsOwed > 0;
        return hasWork && nextVisit.hasPassed() && visited.compareAndSet(false, true);
    }

    synchronized void sweeping() {
        if (used) {
            used = false;
            everUsed = true;
            sweepsOwed = 2;
        }
    }

    synchronized void swept() {
        sweepsOwed = Math.max(0, sweepsOwed - 1);
    }

    synchronized void visited(Duration rest) {
        failures = 0;
        nextVisit = Deadline.after(rest);
        visited.set(false);
    }

    /** Returns how many visits in a row have failed. A database that stays away is left alone until it is used again. */
    synchronized int visitFailed(Duration shortestRest) {
        int inARow = failures + 1;
        visited(Collections.min(List.of(shortestRest.multipliedBy(1L << Math.min(failures, 10)), LONGEST_REST)));
        failures = inARow;
        if (inARow >= MOST_FAILED_SWEEPS && !databaseId.isEmpty()) {
            sweepsOwed = 0;
        }
        return inARow;
    }
}
