package io.afterimage.client.internal.resource;

import io.afterimage.client.internal.jdbc.SetupException;
import io.afterimage.client.internal.link.NoAnswerException;
import io.afterimage.client.internal.threads.Deadline;
import io.afterimage.client.internal.threads.Lane;
import io.afterimage.client.internal.xa.PreparedBranches;
import java.lang.System.Logger.Level;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;

/** Looks for one source's XA branches that are in doubt: at its start, and then at every interval. Thread-safe. */
final class XaSweeper {
    private static final System.Logger LOG = System.getLogger(XaSweeper.class.getName());
    private static final Duration AFTER_FAILURE = Duration.ofSeconds(5);

    private final String resource;
    private final PreparedBranches prepared;
    private final Runnable rolledBack;
    private final AtomicBoolean busy = new AtomicBoolean();
    private volatile Deadline nextSweep = Deadline.after(Duration.ZERO);
    private volatile boolean failing;

    XaSweeper(String resource, PreparedBranches prepared, Runnable rolledBack) {
        this.resource = resource;
        this.prepared = prepared;
        this.rolledBack = rolledBack;
    }

    void visitIfDue(Lane lane, Duration interval) {
        if ((nextSweep.hasPassed() || prepared.hasOverdue())
                && busy.compareAndSet(false, true)
                && !lane.offer(() -> visit(interval))) {
            busy.set(false);
        }
    }

    private void visit(Duration interval) {
        try {
            if (prepared.settleOverdue()) {
                rolledBack.run();
            }
            if (nextSweep.hasPassed()) {
                nextSweep = Deadline.after(Collections.min(List.of(interval, AFTER_FAILURE)));
                if (prepared.sweep()) {
                    rolledBack.run();
                }
                nextSweep = Deadline.after(interval);
                failing = false;
            }
        } catch (SQLException | NoAnswerException e) {
            LOG.log(
                    e instanceof SetupException && !failing ? Level.WARNING : Level.DEBUG,
                    "Cannot look for XA branches in doubt on " + resource + ": " + Failures.describe(e));
            failing |= e instanceof SetupException;
        } finally {
            busy.set(false);
        }
    }
}
