package io.afterimage.coordinator.internal.locks;

import io.afterimage.protocol.internal.LockMode;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** One lock of a request, and the rules for what keeps it waiting. */
record Claim(LockRequest request, Lock lock, LockMode mode) {

    /** The first obstacle that the test accepts, holders before the queue. */
    @Nullable
    Obstacle find(Predicate<Obstacle> test) {
        LockMode held = lock.modeOf(request.owner);
        if (Modes.covers(held, mode)) {
            return null;
        }
        Obstacle holder = findHolder(test);
        if (holder != null || hasTurn()) {
            return holder;
        }
        for (Claim other : lock.queue) {
            // An upgrade passes those who wait for what it already holds.
            if (comesAfter(other) && !Modes.conflict(held, other.mode)) {
                Obstacle obstacle = new Obstacle(this, other.request.owner, other.request);
                if (test.test(obstacle)) {
                    return obstacle;
                }
            }
        }
        return null;
    }

    private @Nullable Obstacle findHolder(Predicate<Obstacle> test) {
        Owner writer = lock.writer;
        if (writer != null && writer != request.owner && Modes.conflict(lock.modeOf(writer), mode)) {
            Obstacle obstacle = new Obstacle(this, writer, null);
            if (test.test(obstacle)) {
                return obstacle;
            }
        }
        if (mode == LockMode.LOCK_MODE_EXCLUSIVE) {
            for (Owner referrer : lock.referrers) {
                Obstacle obstacle = new Obstacle(this, referrer, null);
                if (referrer != request.owner && test.test(obstacle)) {
                    return obstacle;
                }
            }
        }
        return null;
    }

    private boolean hasTurn() {
        if (request.owner.requests.size() <= (request.queued ? 1 : 0)) {
            return false;
        }
        for (Claim other : lock.queue) {
            if (other.request.owner == request.owner && other.request.hasTurn && Modes.covers(other.mode, mode)) {
                return true;
            }
        }
        return false;
    }

    private boolean comesAfter(Claim other) {
        if (other.request.owner == request.owner || !Modes.conflict(mode, other.mode)) {
            return false;
        }
        if (other.request.hasTurn) {
            return !request.isHolding();
        }
        return LockRequest.PRIORITY.compare(other.request, request) < 0 && !request.passes.contains(other.request);
    }
}
