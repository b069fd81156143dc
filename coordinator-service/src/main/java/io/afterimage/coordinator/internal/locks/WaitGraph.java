package io.afterimage.coordinator.internal.locks;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/** Searches in the graph of who waits for whom. Each returns a shortest path of obstacles, or an empty list. */
final class WaitGraph {
    private WaitGraph() {}

    /** A cycle through the request that no order of service could break. */
    static List<Obstacle> deadlock(LockRequest start) {
        return search(start, obstacle -> !obstacle.isOnlyOrder(), any -> true, leadsTo(start));
    }

    static List<Obstacle> cycle(LockRequest start) {
        return search(start, any -> true, any -> true, leadsTo(start));
    }

    /** A path to a holder that is rolling back. It avoids HOLDING requests, which give way themselves. */
    static List<Obstacle> toRollback(LockRequest start) {
        return search(start, any -> true, LockRequest::wantsTurn, obstacle -> obstacle.owner().rollingBack);
    }

    /** False only if nobody waits for the owner or behind it, which spares most searches on a busy row. */
    static boolean mayBeWaitedFor(Owner owner) {
        for (LockRequest request : owner.waiting()) {
            for (Claim claim : request.claims) {
                for (Claim other : claim.lock().queue) {
                    if (LockRequest.PRIORITY.compare(request, other.request()) < 0) {
                        return true;
                    }
                }
            }
        }
        return owner.held.stream().anyMatch(lock -> !lock.queue.isEmpty());
    }

    private static Predicate<Obstacle> leadsTo(LockRequest request) {
        return obstacle ->
                obstacle.owner() == request.owner && obstacle.dependsOn().contains(request);
    }

    private static List<Obstacle> search(
            LockRequest start, Predicate<Obstacle> follow, Predicate<LockRequest> enter, Predicate<Obstacle> goal) {
        Map<LockRequest, Obstacle> reachedBy = new HashMap<>();
        Deque<LockRequest> frontier = new ArrayDeque<>(List.of(start));
        Predicate<Obstacle> visit = obstacle -> {
            if (!follow.test(obstacle)) {
                return false;
            }
            for (LockRequest next : obstacle.dependsOn()) {
                if (next != start && enter.test(next) && reachedBy.putIfAbsent(next, obstacle) == null) {
                    frontier.add(next);
                }
            }
            return goal.test(obstacle);
        };
        while (!frontier.isEmpty()) {
            for (Claim claim : frontier.remove().claims) {
                Obstacle last = claim.find(visit);
                if (last != null) {
                    return pathTo(last, reachedBy);
                }
            }
        }
        return List.of();
    }

    private static List<Obstacle> pathTo(Obstacle last, Map<LockRequest, Obstacle> reachedBy) {
        List<Obstacle> path = new ArrayList<>();
        for (Obstacle step = last;
                step != null;
                step = reachedBy.get(step.claim().request())) {
            path.add(step);
        }
        Collections.reverse(path);
        return path;
    }
}
