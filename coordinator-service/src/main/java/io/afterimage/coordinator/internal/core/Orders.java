package io.afterimage.coordinator.internal.core;

import io.afterimage.coordinator.internal.ledger.RegisteredBranch;
import io.afterimage.coordinator.internal.util.Timers;
import io.afterimage.protocol.internal.CoordinatorMessage;
import io.afterimage.protocol.internal.FinishBranch;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;

/** Hands each lane that is ready to a client that can finish its next branch and has room for it. */
final class Orders {
    private static final int ORDERS_PER_OFFER = 64;

    private final Resources resources;
    private final Timers timers;
    private final Meters meters;
    private final long timeoutMillis;
    private final BiConsumer<Lane, String> onSilence;
    private final Map<Route, Set<Lane>> ready = new LinkedHashMap<>();

    Orders(Resources resources, Timers timers, Meters meters, Policy policy, BiConsumer<Lane, String> onSilence) {
        this.resources = resources;
        this.timers = timers;
        this.meters = meters;
        this.timeoutMillis = policy.branchTimeout().toMillis();
        this.onSilence = onSilence;
    }

    void makeReady(Lane lane) {
        Route route = Route.of(lane.next());
        List<Offer> offers = resources.reaching(route);
        if (offers.isEmpty()) {
            lane.troubled(timers.now());
        }
        ready.computeIfAbsent(route, any -> new LinkedHashSet<>()).add(lane);
        dispatch(route, offers);
    }

    /** A client has begun to serve the resource, or has room again. */
    void dispatch(String resource) {
        for (Route route : List.copyOf(ready.keySet())) {
            if (route.site().resource().equals(resource)) {
                dispatch(route, resources.reaching(route));
            }
        }
    }

    /** Passes the lanes that wait for room. One of the offers must reach the branch. */
    void orderAtOnce(Lane lane) {
        recall(lane);
        order(lane, choose(lane, resources.reaching(Route.of(lane.next()))));
    }

    /** Ends whatever the lane is waiting for. */
    void recall(Lane lane) {
        timers.cancel(lane.timer);
        lane.parked = false;
        if (lane.orderedFrom != null) {
            lane.orderedFrom.orders.remove(lane);
            lane.orderedFrom = null;
        }
        ready.computeIfPresent(Route.of(lane.next()), (route, waiting) -> {
            waiting.remove(lane);
            return waiting.isEmpty() ? null : waiting;
        });
    }

    private void dispatch(Route route, List<Offer> offers) {
        List<Offer> free = new ArrayList<>(offers);
        while (ready.containsKey(route)) {
            free.removeIf(offer -> offer.orders.size() >= ORDERS_PER_OFFER);
            if (free.isEmpty()) {
                return;
            }
            Lane lane = ready.get(route).iterator().next();
            recall(lane);
            order(lane, choose(lane, free));
        }
    }

    /** First the client that registered the branch; after a failure, each of the others in turn. */
    private static Offer choose(Lane lane, List<Offer> free) {
        String registrar = lane.next().clientId();
        int first = Math.floorMod(lane.transaction.xid().hashCode(), free.size());
        for (int i = 0; i < free.size(); i++) {
            if (free.get(i).session.clientId.equals(registrar)) {
                first = i;
            }
        }
        return free.get((first + lane.failures) % free.size());
    }

    private void order(Lane lane, Offer offer) {
        RegisteredBranch branch = lane.next();
        if (lane.attempts++ > 0) {
            meters.retried();
        }
        if (lane.failures == 0) {
            lane.troubledSince = 0;
        }
        lane.orderedFrom = offer;
        offer.orders.add(lane);
        offer.session.send(CoordinatorMessage.newBuilder()
                .setFinishBranch(FinishBranch.newBuilder()
                        .setBranch(lane.nextKey())
                        .setResource(lane.resource)
                        .setKind(branch.kind())
                        .setCommit(lane.transaction.isCommitted())
                        .setAction(branch.action())
                        .setDatabaseId(branch.site().databaseId())));
        lane.timer = timers.after(
                timeoutMillis,
                () -> onSilence.accept(
                        lane, offer.session.describe() + " did not answer within " + timeoutMillis + " ms."));
    }
}
