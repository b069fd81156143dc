package io.afterimage.coordinator.internal.locks;

import static java.util.Objects.requireNonNull;

import io.afterimage.coordinator.internal.util.Timers;
import io.afterimage.protocol.internal.LockMode;
import io.afterimage.protocol.internal.Refusal;
import io.afterimage.protocol.internal.Stance;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Supplier;

/**
 * Decides who gets locks and who waits. Nothing here is durable. Changes only note whom they may affect; {@link
 * #settle} then answers those requests. Not thread-safe.
 */
public final class LockQueues {
    private static final long TURN_MILLIS = 1000;

    private final LockTable table;
    private final Timers timers;
    private final long lockLimit;

    /** Requests that may have become grantable. */
    private final TreeSet<LockRequest> woken = new TreeSet<>(LockRequest.PRIORITY);

    /** Owners through whom a new cycle, or a new path to a rollback, may lead. */
    private final Set<Owner> suspects = new LinkedHashSet<>();

    private final Set<LockRequest> holding = new LinkedHashSet<>();
    private long sequence;
    private long queuedClaims;

    public LockQueues(LockTable table, Timers timers, long lockLimit) {
        this.table = table;
        this.timers = timers;
        this.lockLimit = lockLimit;
    }

    public void submit(LockRequest request, long waitMillis) {
        List<LockRequest> turns = request.owner.turns();
        request.sequence = sequence++;
        request.since = timers.now();
        request.claims = claimsOf(request);
        long ownTurns = turns.stream().mapToLong(turn -> turn.claims.size()).sum();
        Obstacle obstacle = request.firstObstacle();
        if (!request.claims.isEmpty() && table.holds() + queuedClaims - ownTurns + request.claims.size() > lockLimit) {
            request.refused(LockRefusals.tooMany(lockLimit));
        } else if (obstacle == null) {
            grant(request);
        } else if (request.acquire.getStance() == Stance.STANCE_TRY) {
            request.refused(LockRefusals.busy(obstacle));
        } else if (request.mayWait()) {
            enqueue(request);
            request.timer = timers.after(waitMillis, () -> timeOut(request));
            suspects.add(request.owner);
        }
        turns.forEach(this::cancel);
    }

    /** Ends a wait with the refusal. A request that has been answered is left alone. */
    public void refuse(LockRequest request, Refusal refusal) {
        if (request.queued && !request.hasTurn) {
            cancel(request);
            request.refused(refusal);
        }
    }

    /** The owner will ask for nothing more: its waits and its turns end. */
    public void close(Owner owner, Supplier<Refusal> refusal) {
        for (LockRequest request : List.copyOf(owner.requests)) {
            refuse(request, refusal.get());
            cancel(request);
        }
        if (owner.rollingBack && !holding.isEmpty()) {
            suspects.add(owner);
        }
    }

    /** Takes the request out of every queue without an answer. */
    public void cancel(LockRequest request) {
        if (!request.queued) {
            return;
        }
        request.queued = false;
        request.owner.requests.remove(request);
        holding.remove(request);
        woken.remove(request);
        timers.cancel(request.timer);
        for (Claim claim : request.claims) {
            Lock lock = claim.lock();
            lock.queue.remove(claim);
            if (lock.queue.isEmpty()) {
                lock.queue = List.of();
            }
            table.changed(lock);
        }
        queuedClaims -= request.claims.size();
        if (request.hasTurn) {
            reconsider(request.owner);
        }
        request.left();
    }

    public void settle() {
        while (true) {
            if (!table.freed.isEmpty()) {
                wake(table.freed.remove());
            } else if (!woken.isEmpty()) {
                LockRequest request = requireNonNull(woken.pollFirst());
                if (request.firstObstacle() == null) {
                    grant(request);
                }
            } else if (!suspects.isEmpty()) {
                Owner owner = suspects.iterator().next();
                suspects.remove(owner);
                examine(owner);
            } else {
                return;
            }
        }
    }

    private List<Claim> claimsOf(LockRequest request) {
        List<Claim> claims = new ArrayList<>();
        table.forEach(request.acquire.getResource(), request.acquire.getLocksList(), (probe, mode) -> {
            Lock lock = table.find(probe);
            if (!Modes.covers(lock.modeOf(request.owner), mode)) {
                claims.add(new Claim(request, lock, mode));
            }
        });
        return claims;
    }

    private void enqueue(LockRequest request) {
        Map<Lock, LockMode> strongest = new LinkedHashMap<>();
        for (Claim claim : request.claims) {
            strongest.merge(
                    table.add(claim.lock()), claim.mode(), (one, other) -> Modes.covers(one, other) ? one : other);
        }
        List<Claim> claims = new ArrayList<>(strongest.size());
        strongest.forEach((lock, mode) -> {
            if (lock.queue.isEmpty()) {
                lock.queue = new ArrayList<>(2);
            }
            Claim claim = new Claim(request, lock, mode);
            lock.queue.add(claim);
            claims.add(claim);
        });
        request.claims = claims;
        request.stuckAt = 0;
        request.queued = true;
        request.owner.requests.add(request);
        queuedClaims += claims.size();
        if (request.isHolding()) {
            holding.add(request);
        }
    }

    private void grant(LockRequest request) {
        if (request.wantsTurn()) {
            if (!request.queued) {
                enqueue(request);
            }
            request.hasTurn = true;
            timers.cancel(request.timer);
            request.timer = timers.after(TURN_MILLIS, () -> cancel(request));
        } else {
            cancel(request);
        }
        request.granted();
        reconsider(request.owner);
    }

    /** What an owner holds bears on its other requests, which its other threads have made. */
    private void reconsider(Owner owner) {
        List<LockRequest> waiting = owner.waiting();
        if (!waiting.isEmpty()) {
            woken.addAll(waiting);
            suspects.add(owner);
        }
    }

    private void wake(Lock lock) {
        for (Claim claim : lock.queue) {
            if (!claim.request().hasTurn && claim.find(any -> true) == null) {
                woken.add(claim.request());
            }
        }
    }

    private void timeOut(LockRequest request) {
        Obstacle obstacle = request.firstObstacle();
        if (obstacle == null) {
            grant(request);
        } else {
            refuse(request, LockRefusals.timedOut(obstacle, waited(request)));
        }
    }

    private void examine(Owner owner) {
        owner.waiting().stream().filter(LockRequest::isHolding).forEach(this::giveWayIfStuck);
        if (!WaitGraph.mayBeWaitedFor(owner)) {
            return;
        }
        List<LockRequest> waiting = owner.waiting();
        for (int i = waiting.size() - 1; i >= 0; i--) {
            if (breakCycle(waiting.get(i))) {
                suspects.add(owner);
                return;
            }
        }
        if (!holding.isEmpty()
                && (owner.rollingBack
                        || waiting.stream()
                                .anyMatch(request ->
                                        !WaitGraph.toRollback(request).isEmpty()))) {
            List.copyOf(holding).forEach(this::giveWayIfStuck);
        }
    }

    private void giveWayIfStuck(LockRequest request) {
        List<Obstacle> path = WaitGraph.toRollback(request);
        if (!path.isEmpty()) {
            refuse(request, LockRefusals.gaveWay(path, waited(request)));
        }
    }

    /** A cycle that rests on the order of a queue is broken by passing; only a true deadlock has a victim. */
    private boolean breakCycle(LockRequest request) {
        List<Obstacle> cycle = WaitGraph.cycle(request);
        if (cycle.isEmpty()) {
            return false;
        }
        List<Obstacle> deadlock = WaitGraph.deadlock(request);
        if (!deadlock.isEmpty()) {
            refuse(request, LockRefusals.deadlock(deadlock, waited(request)));
            return true;
        }
        Obstacle order =
                cycle.stream().filter(Obstacle::isOnlyOrder).findFirst().orElseThrow();
        LockRequest passing = order.claim().request();
        passing.passes = new HashSet<>(passing.passes);
        passing.passes.add(requireNonNull(order.ahead()));
        woken.add(passing);
        return true;
    }

    private long waited(LockRequest request) {
        return timers.now() - request.since;
    }
}
