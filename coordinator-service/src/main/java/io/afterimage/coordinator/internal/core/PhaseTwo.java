package io.afterimage.coordinator.internal.core;

import io.afterimage.coordinator.internal.ledger.Ledger;
import io.afterimage.coordinator.internal.ledger.Stored.BranchBlocked;
import io.afterimage.coordinator.internal.ledger.Stored.BranchFinished;
import io.afterimage.coordinator.internal.ledger.Stored.Ending;
import io.afterimage.coordinator.internal.ledger.Stored.Entry;
import io.afterimage.coordinator.internal.ledger.Transaction;
import io.afterimage.coordinator.internal.util.Text;
import io.afterimage.coordinator.internal.util.Timers;
import io.afterimage.protocol.internal.BranchKind;
import io.afterimage.protocol.internal.BranchOutcome;
import io.afterimage.protocol.internal.BranchResult;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Has clients finish the branches of decided transactions: lanes side by side, and until it is done. */
final class PhaseTwo {
    private static final Logger LOG = System.getLogger(PhaseTwo.class.getName());
    private static final int OBSTACLES = 20;
    private static final long FIRST_PAUSE_MILLIS = 20;
    private static final long LONGEST_PAUSE_MILLIS = 5000;

    /** TCC and saga steps call other people's systems, and hold no locks. */
    private static final long LONGEST_STEP_PAUSE_MILLIS = 60_000;

    private final Ledger ledger;
    private final Resources resources;
    private final Timers timers;
    private final RandomGenerator random;
    private final Policy policy;
    private final Meters meters;
    private final EndWaits endWaits;
    private final Orders orders;
    private final Map<String, Lanes> byXid = new LinkedHashMap<>();

    PhaseTwo(
            Ledger ledger,
            Resources resources,
            Timers timers,
            RandomGenerator random,
            Policy policy,
            Meters meters,
            EndWaits endWaits) {
        this.ledger = ledger;
        this.resources = resources;
        this.timers = timers;
        this.random = random;
        this.policy = policy;
        this.meters = meters;
        this.endWaits = endWaits;
        this.orders = new Orders(resources, timers, meters, policy, this::fail);
    }

    void start(Transaction transaction) {
        if (transaction.hasEnded()) {
            meters.ended(transaction, timers.now());
            return;
        }
        Lanes lanes = new Lanes(transaction);
        byXid.put(transaction.xid(), lanes);
        for (Lane lane : lanes.all()) {
            if (!lane.waitsForAnotherStep()) {
                tryAgain(lane);
            }
        }
    }

    /** Whoever ended the transaction has nothing more to wait for. */
    boolean isSettled(Transaction transaction) {
        for (Lane lane : lanesOf(transaction)) {
            boolean settled = transaction.isCommitted()
                    ? lane.next().kind() == BranchKind.BRANCH_KIND_SAGA || isInTrouble(lane)
                    : lane.next().isBlocked() || lane.waitsForAnotherStep();
            if (!settled) {
                return false;
            }
        }
        return true;
    }

    List<String> obstacles(Transaction transaction) {
        if (transaction.hasEnded()) {
            return List.of();
        }
        return lanesOf(transaction).stream()
                .filter(lane -> !lane.waitsForAnotherStep())
                // A saga's commit only tidies up.
                .filter(lane -> !transaction.isCommitted() || lane.next().kind() != BranchKind.BRANCH_KIND_SAGA)
                .sorted(Comparator.comparing(lane -> !lane.next().isBlocked()))
                .limit(OBSTACLES)
                .map(lane -> "Resource " + lane.resource + ": " + obstacle(lane))
                .toList();
    }

    String obstacle(Lane lane) {
        if (lane.next().isBlocked()) {
            return lane.next().blockedBy();
        }
        if (isUnserved(lane)) {
            return resources.whyNobodyReaches(Route.of(lane.next()));
        }
        if (!lane.lastFailure.isEmpty()) {
            return lane.lastFailure;
        }
        return lane.parked ? "an operator has paused its retries." : "its application has not answered yet.";
    }

    /** It is the turn of the lane's next branch, and that is blocked, has failed, is paused or finds no client. */
    boolean isInTrouble(Lane lane) {
        return lane.next().isBlocked()
                || lane.failures > 0
                || lane.parked
                || (!lane.waitsForAnotherStep() && isUnserved(lane));
    }

    Collection<Lanes> all() {
        return byXid.values();
    }

    /** Null unless it is the branch's turn. */
    @Nullable
    Lane laneAt(String xid, long branchId) {
        Lanes lanes = byXid.get(xid);
        Lane lane = lanes == null ? null : lanes.at(branchId);
        return lane == null || lane.waitsForAnotherStep() ? null : lane;
    }

    void onResult(Session session, BranchResult result) throws Refused {
        Lane lane = laneAt(result.getBranch().getXid(), result.getBranch().getBranchId());
        if (lane != null) {
            session.checkMayUse(lane.resource);
        }
        if (lane == null || lane.resolving) {
            // A repeated undo may be reported first, and only the slower report names the rows.
            if (session.offers.containsKey(result.getRestored().getResource())) {
                resources.relay(session, result.getRestored().getResource(), result.getRestored());
            }
        } else if (result.getOutcome() == BranchOutcome.BRANCH_OUTCOME_DONE) {
            if (result.hasRestored()) {
                resources.relay(session, lane.resource, result.getRestored());
            }
            if (lane.next().isBlocked()) {
                LOG.log(Level.INFO, lane.describe() + " is no longer blocked.");
            }
            finish(lane, Ending.ENDING_AS_DECIDED);
        } else if (lane.orderedFrom != null && lane.orderedFrom.session == session) {
            boolean blocked = result.getOutcome() == BranchOutcome.BRANCH_OUTCOME_BLOCKED
                    && lane.next().kind() == BranchKind.BRANCH_KIND_AT;
            if (blocked) {
                block(lane, detailOf(result.getDetail()));
            } else {
                fail(lane, detailOf(result.getDetail()));
            }
        }
    }

    static String detailOf(String reported) {
        return reported.isBlank() ? "no reason given" : Text.clean(reported, 2 * Text.SENTENCE);
    }

    /** A client has begun to serve the resource. */
    void dispatch(String resource) {
        orders.dispatch(resource);
    }

    /** Hands the unanswered orders of a withdrawn offer to other clients. */
    void reassign(Offer offer) {
        for (Lane lane : List.copyOf(offer.orders)) {
            orders.recall(lane);
            tryAgain(lane);
            answerIfSettled(lane.transaction);
        }
        orders.dispatch(offer.resource);
    }

    /** One attempt, also of a transaction that is paused. False if no client can make it. */
    boolean retryNow(Lane lane) {
        boolean served = !isUnserved(lane);
        if (served) {
            orders.orderAtOnce(lane);
        }
        return served;
    }

    /** Brings the lanes into line with a pause that has begun or ended. Orders that are out run their course. */
    void pauseChanged(Transaction transaction) {
        for (Lane lane : lanesOf(transaction)) {
            if (lane.orderedFrom == null && !lane.resolving && !lane.waitsForAnotherStep()) {
                orders.recall(lane);
                tryAgain(lane);
            }
        }
        answerIfSettled(transaction);
    }

    /** Keeps the lane still until it is finished or {@link #release}d. */
    void hold(Lane lane) {
        orders.recall(lane);
        lane.resolving = true;
        orders.dispatch(lane.resource);
    }

    void release(Lane lane) {
        lane.resolving = false;
        retryAfter(lane, policy.blockedRetry().toMillis());
    }

    void finish(Lane lane, Ending ending) {
        Transaction transaction = lane.transaction;
        orders.recall(lane);
        lane.resolving = false;
        ledger.record(Entry.newBuilder()
                .setXid(transaction.xid())
                .setBranchFinished(BranchFinished.newBuilder()
                        .setBranchId(lane.next().id())
                        .setEnding(ending)));
        tellWatcher(lane, "");
        lane.siblings.advance(lane).forEach(orders::makeReady);
        if (transaction.hasEnded()) {
            byXid.remove(transaction.xid());
            meters.ended(transaction, timers.now());
        }
        orders.dispatch(lane.resource);
        answerIfSettled(transaction);
    }

    private Collection<Lane> lanesOf(Transaction transaction) {
        Lanes lanes = byXid.get(transaction.xid());
        return lanes == null ? List.of() : lanes.all();
    }

    private boolean isUnserved(Lane lane) {
        return resources.reaching(Route.of(lane.next())).isEmpty();
    }

    private void block(Lane lane, String detail) {
        if (!lane.next().blockedBy().equals(detail)) {
            ledger.record(Entry.newBuilder()
                    .setXid(lane.transaction.xid())
                    .setBranchBlocked(BranchBlocked.newBuilder()
                            .setBranchId(lane.next().id())
                            .setDetail(detail)));
            LOG.log(Level.ERROR, lane.describe() + " is blocked and keeps its locks: " + detail);
        }
        tellWatcher(lane, detail);
        retryAfter(lane, policy.blockedRetry().toMillis());
    }

    private void fail(Lane lane, String detail) {
        lane.failures++;
        lane.lastFailure = detail;
        lane.troubled(timers.now());
        if (Integer.bitCount(lane.failures) == 1) {
            LOG.log(Level.WARNING, lane.describe() + " failed on attempt " + lane.failures + " and goes on: " + detail);
        }
        tellWatcher(lane, detail);
        BranchKind kind = lane.next().kind();
        boolean step = kind == BranchKind.BRANCH_KIND_TCC || kind == BranchKind.BRANCH_KIND_SAGA;
        long pause = Math.min(
                step ? LONGEST_STEP_PAUSE_MILLIS : LONGEST_PAUSE_MILLIS,
                FIRST_PAUSE_MILLIS << Math.min(lane.failures - 1, 16));
        retryAfter(lane, pause / 2 + random.nextLong(pause / 2 + 1));
    }

    private static void tellWatcher(Lane lane, String failure) {
        Consumer<String> watcher = lane.watcher;
        lane.watcher = null;
        if (watcher != null) {
            watcher.accept(failure);
        }
    }

    private void retryAfter(Lane lane, long millis) {
        orders.recall(lane);
        lane.timer = timers.after(millis, () -> tryAgain(lane));
        orders.dispatch(lane.resource);
        answerIfSettled(lane.transaction);
    }

    private void tryAgain(Lane lane) {
        if (lane.transaction.isPaused()) {
            lane.parked = true;
            lane.troubled(timers.now());
        } else {
            orders.makeReady(lane);
        }
    }

    private void answerIfSettled(Transaction transaction) {
        if (endWaits.hasAny(transaction) && isSettled(transaction)) {
            endWaits.answerAll(transaction);
        }
    }
}
