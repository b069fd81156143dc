package io.afterimage.coordinator.internal.core;

import static java.util.Objects.requireNonNull;

import io.afterimage.coordinator.internal.ledger.Ledger;
import io.afterimage.coordinator.internal.ledger.OpenBranch;
import io.afterimage.coordinator.internal.ledger.Site;
import io.afterimage.coordinator.internal.ledger.Stored.BranchBlocked;
import io.afterimage.coordinator.internal.ledger.Stored.BranchFinished;
import io.afterimage.coordinator.internal.ledger.Stored.Entry;
import io.afterimage.coordinator.internal.ledger.Transaction;
import io.afterimage.coordinator.internal.util.Text;
import io.afterimage.coordinator.internal.util.Timers;
import io.afterimage.protocol.internal.BranchKey;
import io.afterimage.protocol.internal.BranchOutcome;
import io.afterimage.protocol.internal.BranchResult;
import io.afterimage.protocol.internal.CoordinatorMessage;
import io.afterimage.protocol.internal.FinishBranch;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;

/** Has clients finish the branches of decided transactions: resources side by side, and until it is done. */
final class PhaseTwo {
    private static final Logger LOG = System.getLogger(PhaseTwo.class.getName());
    private static final int ORDERS_PER_OFFER = 64;
    private static final int OBSTACLES = 20;
    private static final long FIRST_PAUSE_MILLIS = 20;
    private static final long LONGEST_PAUSE_MILLIS = 5000;

    private final Ledger ledger;
    private final Resources resources;
    private final Timers timers;
    private final RandomGenerator random;
    private final Policy policy;
    private final Consumer<Transaction> onSettled;

    /** By XID, then by resource. */
    private final Map<String, Map<String, Lane>> lanes = new HashMap<>();

    /** Lanes that wait for a client with room for another order. */
    private final Map<Site, Set<Lane>> ready = new LinkedHashMap<>();

    /** @param onSettled told when each of a transaction's branches is finished, blocked, or behind a blocked one */
    PhaseTwo(
            Ledger ledger,
            Resources resources,
            Timers timers,
            RandomGenerator random,
            Policy policy,
            Consumer<Transaction> onSettled) {
        this.ledger = ledger;
        this.resources = resources;
        this.timers = timers;
        this.random = random;
        this.policy = policy;
        this.onSettled = onSettled;
    }

    void start(Transaction transaction) {
        if (transaction.branches().isEmpty()) {
            return;
        }
        Map<String, Lane> byResource = new LinkedHashMap<>();
        for (OpenBranch branch : transaction.branches()) {
            Lane lane = byResource.computeIfAbsent(branch.site().resource(), name -> new Lane(transaction, name));
            if (transaction.isCommitted()) {
                lane.remaining.addLast(branch.id());
            } else {
                lane.remaining.addFirst(branch.id());
            }
        }
        lanes.put(transaction.xid(), byResource);
        byResource.values().forEach(this::makeReady);
    }

    boolean isSettled(Transaction transaction) {
        return lanesOf(transaction).stream().allMatch(lane -> lane.next().isBlocked());
    }

    List<String> obstacles(Transaction transaction) {
        return lanesOf(transaction).stream()
                .sorted(Comparator.comparing(lane -> !lane.next().isBlocked()))
                .limit(OBSTACLES)
                .map(lane -> "Resource " + lane.resource + ": " + obstacle(lane))
                .toList();
    }

    void onResult(Session session, BranchResult result) throws Refused {
        Transaction transaction = ledger.find(result.getBranch().getXid());
        OpenBranch branch = transaction == null
                ? null
                : transaction.branch(result.getBranch().getBranchId());
        if (transaction == null || branch == null) {
            // A repeated undo may be reported first, and only the slower report names the rows.
            if (session.offers.containsKey(result.getRestored().getResource())) {
                resources.relay(session, result.getRestored().getResource(), result.getRestored());
            }
            return;
        }
        String resource = branch.site().resource();
        session.checkMayUse(resource);
        Lane lane = lanes.getOrDefault(transaction.xid(), Map.of()).get(resource);
        if (lane == null || lane.next().id() != branch.id()) {
            return;
        }
        if (result.getOutcome() == BranchOutcome.BRANCH_OUTCOME_DONE) {
            if (result.hasRestored()) {
                resources.relay(session, resource, result.getRestored());
            }
            finish(lane);
        } else if (lane.orderedFrom != null && lane.orderedFrom.session == session) {
            String detail = result.getDetail().isBlank()
                    ? "no reason given"
                    : Text.clean(result.getDetail(), 2 * Text.SENTENCE);
            if (result.getOutcome() == BranchOutcome.BRANCH_OUTCOME_BLOCKED) {
                block(lane, detail);
            } else {
                fail(lane, detail);
            }
        }
    }

    /** A client has begun to serve the resource, or has room again. */
    void dispatch(String resource) {
        for (Site site : List.copyOf(ready.keySet())) {
            if (site.resource().equals(resource)) {
                dispatch(site);
            }
        }
    }

    /** Hands the unanswered orders of a withdrawn offer to other clients. */
    void reassign(Offer offer) {
        for (Lane lane : List.copyOf(offer.orders)) {
            recall(lane);
            makeReady(lane);
        }
        dispatch(offer.resource);
    }

    private Collection<Lane> lanesOf(Transaction transaction) {
        return lanes.getOrDefault(transaction.xid(), Map.of()).values();
    }

    private String obstacle(Lane lane) {
        OpenBranch branch = lane.next();
        if (branch.isBlocked()) {
            return branch.blockedBy();
        }
        if (resources.reaching(branch.site()).isEmpty()) {
            return resources.isServed(lane.resource)
                    ? "the connected applications have another database under that name."
                    : "no connected application serves it.";
        }
        return lane.lastFailure.isEmpty() ? "its application has not answered yet." : lane.lastFailure;
    }

    private void makeReady(Lane lane) {
        Site site = lane.next().site();
        ready.computeIfAbsent(site, any -> new LinkedHashSet<>()).add(lane);
        dispatch(site);
    }

    private void dispatch(Site site) {
        List<Offer> offers = resources.reaching(site);
        while (ready.containsKey(site)) {
            List<Offer> free = offers.stream()
                    .filter(offer -> offer.orders.size() < ORDERS_PER_OFFER)
                    .toList();
            if (free.isEmpty()) {
                return;
            }
            Lane lane = ready.get(site).iterator().next();
            recall(lane);
            order(lane, choose(lane, free));
        }
    }

    /** First the client that registered the branch; after a failure, each of the others in turn. */
    private Offer choose(Lane lane, List<Offer> free) {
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
        OpenBranch branch = lane.next();
        lane.orderedFrom = offer;
        offer.orders.add(lane);
        offer.session.send(CoordinatorMessage.newBuilder()
                .setFinishBranch(FinishBranch.newBuilder()
                        .setBranch(BranchKey.newBuilder()
                                .setXid(lane.transaction.xid())
                                .setBranchId(branch.id()))
                        .setResource(lane.resource)
                        .setKind(branch.kind())
                        .setCommit(lane.transaction.isCommitted())));
        long deadline = policy.branchTimeout().toMillis();
        lane.timer = timers.after(
                deadline, () -> fail(lane, offer.session.describe() + " did not answer within " + deadline + " ms."));
    }

    /** Ends whatever the lane is waiting for. */
    private void recall(Lane lane) {
        timers.cancel(lane.timer);
        if (lane.orderedFrom != null) {
            lane.orderedFrom.orders.remove(lane);
            lane.orderedFrom = null;
        }
        ready.computeIfPresent(lane.next().site(), (site, waiting) -> {
            waiting.remove(lane);
            return waiting.isEmpty() ? null : waiting;
        });
    }

    private void finish(Lane lane) {
        Transaction transaction = lane.transaction;
        if (lane.next().isBlocked()) {
            LOG.log(Level.INFO, describe(lane) + " is no longer blocked.");
        }
        recall(lane);
        ledger.record(Entry.newBuilder()
                .setXid(transaction.xid())
                .setBranchFinished(BranchFinished.newBuilder().setBranchId(lane.remaining.remove())));
        lane.failures = 0;
        lane.lastFailure = "";
        if (!lane.remaining.isEmpty()) {
            makeReady(lane);
        } else if (transaction.branches().isEmpty()) {
            lanes.remove(transaction.xid());
        } else {
            requireNonNull(lanes.get(transaction.xid())).remove(lane.resource);
        }
        dispatch(lane.resource);
        reportIfSettled(transaction);
    }

    private void block(Lane lane, String detail) {
        if (!lane.next().blockedBy().equals(detail)) {
            ledger.record(Entry.newBuilder()
                    .setXid(lane.transaction.xid())
                    .setBranchBlocked(BranchBlocked.newBuilder()
                            .setBranchId(lane.next().id())
                            .setDetail(detail)));
            LOG.log(Level.ERROR, describe(lane) + " is blocked and keeps its locks: " + detail);
        }
        retryAfter(lane, policy.blockedRetry().toMillis());
        reportIfSettled(lane.transaction);
    }

    private void fail(Lane lane, String detail) {
        lane.failures++;
        lane.lastFailure = detail;
        if (Integer.bitCount(lane.failures) == 1) {
            LOG.log(Level.WARNING, describe(lane) + " failed on attempt " + lane.failures + " and goes on: " + detail);
        }
        long pause = Math.min(LONGEST_PAUSE_MILLIS, FIRST_PAUSE_MILLIS << Math.min(lane.failures - 1, 16));
        retryAfter(lane, pause / 2 + random.nextLong(pause / 2 + 1));
    }

    private void retryAfter(Lane lane, long millis) {
        recall(lane);
        lane.timer = timers.after(millis, () -> makeReady(lane));
        dispatch(lane.resource);
    }

    private void reportIfSettled(Transaction transaction) {
        if (isSettled(transaction)) {
            onSettled.accept(transaction);
        }
    }

    private static String describe(Lane lane) {
        return (lane.transaction.isCommitted() ? "The commit" : "The rollback") + " of global transaction "
                + lane.transaction.xid() + " (" + lane.transaction.name() + ") on resource " + lane.resource;
    }
}
