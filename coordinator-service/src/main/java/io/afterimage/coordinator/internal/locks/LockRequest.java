package io.afterimage.coordinator.internal.locks;

import io.afterimage.coordinator.internal.util.Timers;
import io.afterimage.protocol.internal.Acquire;
import io.afterimage.protocol.internal.Refusal;
import io.afterimage.protocol.internal.Stance;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A request for all of some locks. Unless it is cancelled, exactly one of its two callbacks is called. */
public abstract class LockRequest {
    /** Who is served first. */
    static final Comparator<LockRequest> PRIORITY = Comparator.<LockRequest, Boolean>comparing(
                    request -> !request.isHolding())
            .thenComparingLong(request -> request.sequence);

    final Owner owner;
    final Acquire acquire;
    long sequence;
    long since;
    List<Claim> claims = List.of();

    /** The claim that was last found blocked, where the next look starts. */
    int stuckAt;

    boolean queued;
    boolean hasTurn;

    /** Earlier requests that it may pass, because they cannot be served before it is. */
    Set<LockRequest> passes = Set.of();

    Timers.@Nullable Timer timer;

    protected LockRequest(Owner owner, Acquire acquire) {
        this.owner = owner;
        this.acquire = acquire;
    }

    /** Nothing is in the way. Unless it asked for a turn, the callee now records the locks in the table. */
    protected abstract void granted();

    protected abstract void refused(Refusal refusal);

    /** It is about to wait. False refuses it, and the callee has then said why. */
    protected abstract boolean mayWait();

    /** It has left every queue: its wait, or its turn, is over. */
    protected abstract void left();

    /** False if its owner already held every lock. */
    protected final boolean takesLocks() {
        return !claims.isEmpty();
    }

    final boolean isHolding() {
        return acquire.getStance() == Stance.STANCE_HOLDING;
    }

    final boolean wantsTurn() {
        return acquire.getStance() == Stance.STANCE_TURN;
    }

    final @Nullable Obstacle firstObstacle() {
        for (int i = 0; i < claims.size(); i++) {
            Obstacle obstacle = claims.get(stuckAt).find(any -> true);
            if (obstacle != null) {
                return obstacle;
            }
            stuckAt = (stuckAt + 1) % claims.size();
        }
        return null;
    }
}
