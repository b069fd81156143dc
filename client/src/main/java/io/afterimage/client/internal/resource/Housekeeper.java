package io.afterimage.client.internal.resource;

import io.afterimage.client.internal.link.Link;
import io.afterimage.client.internal.link.NoAnswerException;
import io.afterimage.client.internal.link.Patience;
import io.afterimage.client.internal.link.Texts;
import io.afterimage.client.internal.threads.Deadline;
import io.afterimage.client.internal.threads.Lane;
import io.afterimage.client.internal.transaction.OpenWorks;
import io.afterimage.client.internal.xa.XaDatabase;
import io.afterimage.protocol.internal.Status;
import io.afterimage.recorder.internal.spi.BranchKey;
import io.afterimage.recorder.internal.spi.ConnectionSource;
import io.afterimage.recorder.internal.spi.Resource;
import io.afterimage.recorder.internal.spi.Scope;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The slow work: learning which database a source is, sweeping up undo rows and XA branches that phase two missed, and ending the local work
 * of transactions that have timed out. A source that is not used is soon left alone. Thread-safe.
 */
public final class Housekeeper implements Runnable {
    private static final Logger LOG = System.getLogger(Housekeeper.class.getName());
    private static final Duration TICK = Duration.ofMillis(500);
    private static final int MOST_SWEPT = 1000;

    private final Resources resources;
    private final Link link;
    private final OpenWorks openWorks;
    private final Supplier<Duration> sweepIntervals;
    /** For new sources and for the last sweep, which dead databases must not delay. */
    private final Lane prompt;

    private final Lane slow;
    private final Lane timeouts;
    private final AtomicBoolean abandoning = new AtomicBoolean();
    private final Map<Source, XaSweeper> xaSweepers = new ConcurrentHashMap<>();
    private volatile boolean closed;

    public Housekeeper(
            Resources resources, Link link, OpenWorks openWorks, Executor threads, Supplier<Duration> sweepIntervals) {
        this.resources = resources;
        this.link = link;
        this.openWorks = openWorks;
        this.sweepIntervals = sweepIntervals;
        this.prompt = new Lane(threads, 4);
        this.slow = new Lane(threads, 2);
        this.timeouts = new Lane(threads, 1);
    }

    /** Offers a database to the coordinator, without connecting to it on this thread. */
    public ServedResource serve(
            Function<Supplier<@Nullable Scope>, Resource> recorder,
            Supplier<@Nullable Scope> scopes,
            ConnectionSource connections,
            @Nullable XaDatabase xa) {
        Source source = new Source(recorder, scopes, connections, xa);
        if (xa != null) {
            String name = source.resource().name();
            xaSweepers.put(source, new XaSweeper(name, xa.preparedBranches(), () -> resources.anythingRestored(name)));
        }
        resources.add(source);
        visitIfDue(source, prompt);
        return new ServedResource(source, () -> {
            resources.remove(source);
            xaSweepers.remove(source);
            if (xa != null) {
                xa.close();
            }
        });
    }

    @Override
    public void run() {
        while (!rest()) {
            resources.all().forEach(named -> named.sources().forEach(source -> visitIfDue(source, slow)));
            if (link.isUp()) {
                xaSweepers.values().forEach(sweeper -> sweeper.visitIfDue(slow, sweepIntervals.get()));
            }
            if (openWorks.anyTimedOut() && abandoning.compareAndSet(false, true) && !timeouts.offer(this::abandon)) {
                abandoning.set(false);
            }
        }
    }

    /** Deletes the undo rows of what has just committed, rather than leave them to the next start. */
    public void close(Deadline deadline) {
        synchronized (this) {
            closed = true;
            notifyAll();
        }
        slow.close(Deadline.after(Duration.ZERO));
        if (link.isUp()) {
            resources.all().stream()
                    .flatMap(named -> named.sources().stream())
                    .filter(Source::wasUsedLately)
                    .forEach(source -> prompt.offer(() -> sweepForTheLastTime(source, deadline)));
        }
        prompt.close(deadline);
        timeouts.close(deadline);
    }

    private synchronized boolean rest() {
        return Deadline.after(TICK).await(this, () -> closed);
    }

    private void abandon() {
        try {
            openWorks.abandonTimedOut();
        } finally {
            abandoning.set(false);
        }
    }

    private void visitIfDue(Source source, Lane lane) {
        if (source.claimVisit() && !lane.offer(() -> visit(source))) {
            source.visited(TICK);
        }
    }

    private void visit(Source source) {
        Duration sweepInterval = sweepIntervals.get();
        boolean identified = !source.databaseId().isEmpty();
        try {
            if (!identified) {
                source.identify();
                resources.identified(source);
            } else if (link.isUp()) {
                source.sweeping();
                sweep(source, sweepInterval);
                source.swept();
            }
            source.visited(sweepInterval);
        } catch (NoAnswerException e) {
            source.visited(sweepInterval);
        } catch (SQLException | RuntimeException e) {
            boolean worthSaying = source.visitFailed(identified ? sweepInterval : TICK) == 5 && !identified;
            LOG.log(
                    worthSaying ? Level.INFO : Level.DEBUG,
                    () -> "Cannot reach the undo table of resource "
                            + source.resource().name() + ", and will try again: " + Failures.describe(e));
        }
    }

    private void sweepForTheLastTime(Source source, Deadline deadline) {
        try {
            boolean more = true;
            while (more && !deadline.hasPassed()) {
                more = sweep(source, Duration.ZERO) == MOST_SWEPT;
            }
        } catch (SQLException | NoAnswerException e) {
            LOG.log(
                    Level.DEBUG,
                    () -> "The last clean-up of " + source.resource().name() + " failed: " + Failures.describe(e));
        }
    }

    /** Age only picks the rows to ask about. One is deleted only if the coordinator says that it has committed. */
    private int sweep(Source source, Duration age) throws SQLException, NoAnswerException {
        String name = source.resource().name();
        List<BranchKey> committed = new ArrayList<>();
        Map<String, Status> statuses = new HashMap<>();
        for (BranchKey branch : source.resource().lingering(age, MOST_SWEPT)) {
            Status status = statuses.get(branch.xid());
            if (status == null) {
                status = link.inquire(branch.xid(), Patience.FAIL_FAST)
                        .getState()
                        .getStatus();
                statuses.put(branch.xid(), status);
            }
            if (status == Status.STATUS_COMMITTED) {
                committed.add(branch);
            }
        }
        if (!committed.isEmpty()) {
            source.resource().forget(committed);
            resources.tell(Wire.forgotten(name, committed));
        }
        statuses.values().removeIf(status -> status != Status.STATUS_UNKNOWN);
        if (!statuses.isEmpty() && source.isFirstToFindOrphans()) {
            LOG.log(
                    Level.WARNING,
                    ("Resource %s has undo rows of %d transactions that the coordinator does not know, such as"
                                    + " %s. They are kept. Check that the coordinator runs on its own data.")
                            .formatted(
                                    name,
                                    statuses.size(),
                                    Texts.name(statuses.keySet().iterator().next())));
        }
        return committed.size();
    }
}
