package io.afterimage.recorder.internal.branch;

import io.afterimage.recorder.internal.spi.LockConflictException;
import io.afterimage.recorder.internal.spi.LockGroup;
import io.afterimage.recorder.internal.spi.Scope;
import io.afterimage.recorder.internal.spi.Stance;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;

/** Locks are taken, and the local transaction can be rolled back and run again once they are free. */
final class Busy extends SQLException {
    private static final long serialVersionUID = 1L;

    private final transient List<LockGroup> locks;
    private final LockConflictException conflict;
    private final Duration patience;

    Busy(List<LockGroup> locks, LockConflictException conflict, Duration patience) {
        super(conflict.getMessage(), conflict.getSQLState());
        this.locks = locks;
        this.conflict = conflict;
        this.patience = patience;
    }

    List<LockGroup> locks() {
        return locks;
    }

    /** Waits at the coordinator, for what is left of the time since the statement first met a lock. */
    void awaitTurn(Scope scope, String resource, long sinceNanos) throws SQLException {
        Duration left = patience.minusNanos(System.nanoTime() - sinceNanos);
        if (left.isNegative() || left.isZero()) {
            throw (patience.isZero() ? conflict : conflict.timedOut())
                    .after(Duration.ofNanos(System.nanoTime() - sinceNanos));
        }
        try {
            scope.lock(resource, locks, Stance.TURN, left);
        } catch (LockConflictException e) {
            throw e.after(Duration.ofNanos(System.nanoTime() - sinceNanos));
        }
    }
}
