package io.afterimage.coordinator.internal.core;

import static java.util.Objects.requireNonNull;

import io.afterimage.coordinator.internal.ledger.Ledger;
import io.afterimage.coordinator.internal.ledger.Site;
import io.afterimage.coordinator.internal.ledger.Stored.Entry;
import io.afterimage.coordinator.internal.ledger.Stored.Forgotten;
import io.afterimage.coordinator.internal.util.Timers;
import io.afterimage.protocol.internal.BranchKey;
import io.afterimage.protocol.internal.BranchesForgotten;
import io.afterimage.protocol.internal.CoordinatorMessage;
import io.afterimage.protocol.internal.ForgetBranches;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.random.RandomGenerator;

/** Has clients delete the undo rows of committed branches: in batches, one at a time for each database. */
final class CleanUp {
    private static final int BATCH = 1000;
    private static final long GATHER_MILLIS = 200;
    private static final long REPEAT_MILLIS = 5000;

    private record Order(Session session, Set<BranchKey> unanswered, Timers.Timer deadline) {}

    private final Ledger ledger;
    private final Resources resources;
    private final Timers timers;
    private final RandomGenerator random;
    private final Map<Site, Order> orders = new HashMap<>();
    private boolean scheduled;

    CleanUp(Ledger ledger, Resources resources, Timers timers, RandomGenerator random) {
        this.random = random;
        this.ledger = ledger;
        this.resources = resources;
        this.timers = timers;
    }

    /** There may be new work, or a new client to do it. */
    void schedule() {
        if (!scheduled) {
            scheduled = true;
            timers.after(GATHER_MILLIS, () -> {
                scheduled = false;
                ledger.backlog().sites().forEach(this::order);
            });
        }
    }

    /** Nothing is left that a connected client could do. */
    boolean isIdle() {
        return ledger.backlog().sites().stream()
                .allMatch(site -> resources.reaching(site).isEmpty());
    }

    void onForgotten(Session session, BranchesForgotten message) throws Refused {
        session.checkMayUse(message.getResource());
        for (Site site : ledger.backlog().sites()) {
            if (site.resource().equals(message.getResource())) {
                forget(site, message.getBranchesList());
            }
        }
    }

    void reassign(Offer offer) {
        for (Site site : ledger.backlog().sites()) {
            Order order = orders.get(site);
            if (order != null
                    && order.session() == offer.session
                    && site.resource().equals(offer.resource)) {
                end(site);
            }
        }
    }

    private void forget(Site site, List<BranchKey> keys) {
        List<BranchKey> known = keys.stream()
                .filter(key -> ledger.backlog().contains(site, key))
                .toList();
        if (known.isEmpty()) {
            return;
        }
        ledger.record(Entry.newBuilder()
                .setForgotten(
                        Forgotten.newBuilder().setResource(site.resource()).addAllBranches(known)));
        Order order = orders.get(site);
        if (order != null) {
            known.forEach(order.unanswered()::remove);
            if (order.unanswered().isEmpty()) {
                end(site);
            }
        }
        if (ledger.backlog().size(site) >= BATCH) {
            order(site);
        }
    }

    private void order(Site site) {
        List<Offer> offers = resources.reaching(site);
        if (offers.isEmpty() || orders.containsKey(site)) {
            return;
        }
        Session session = offers.get(random.nextInt(offers.size())).session;
        List<BranchKey> keys = ledger.backlog().next(site, BATCH);
        session.send(CoordinatorMessage.newBuilder()
                .setForgetBranches(
                        ForgetBranches.newBuilder().setResource(site.resource()).addAllBranches(keys)));
        orders.put(site, new Order(session, new HashSet<>(keys), timers.after(REPEAT_MILLIS, () -> end(site))));
    }

    private void end(Site site) {
        timers.cancel(requireNonNull(orders.remove(site)).deadline());
        schedule();
    }
}
