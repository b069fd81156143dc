package io.afterimage.coordinator.internal.simulation;

import static io.afterimage.protocol.internal.RefusalCode.REFUSAL_CODE_LOCK_TIMEOUT;
import static io.afterimage.protocol.internal.Stance.STANCE_TURN;
import static io.afterimage.protocol.internal.Status.STATUS_BLOCKED;
import static io.afterimage.protocol.internal.Status.STATUS_COMMITTED;
import static io.afterimage.protocol.internal.Status.STATUS_ROLLBACK_ONLY;
import static io.afterimage.protocol.internal.Status.STATUS_ROLLED_BACK;
import static io.afterimage.protocol.internal.Status.STATUS_ROLLING_BACK;

import com.google.protobuf.Message;
import io.afterimage.coordinator.internal.ledger.Ledger;
import io.afterimage.coordinator.internal.ledger.Transaction;
import io.afterimage.coordinator.internal.testing.Messages;
import io.afterimage.protocol.internal.Acquire;
import io.afterimage.protocol.internal.BranchKey;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.CoordinatorMessage;
import io.afterimage.protocol.internal.FinishBranch;
import io.afterimage.protocol.internal.LockGroup;
import io.afterimage.protocol.internal.LockMode;
import io.afterimage.protocol.internal.Reply;
import io.afterimage.protocol.internal.Status;
import io.afterimage.protocol.internal.TransactionState;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Holds the coordinator to every word at the moment that it is sent, whether or not it arrives. */
final class Referee {
    enum Rule {
        ONE_DECISION,
        NOTHING_FORGOTTEN,
        COMPATIBLE_HOLDERS,
        UNDO_IN_REVERSE,
        TRUE_ROLLBACK,
        ALL_WORK_FINISHES,
        NO_NEEDLESS_WAIT
    }

    private record Hold(String xid, String lock, LockMode mode) {}

    final Map<Rule, String> broken = new EnumMap<>(Rule.class);
    final Map<String, Integer> seen = new TreeMap<>();
    long fingerprint;

    private final boolean patient;
    private final List<ClientMessage> requests = new ArrayList<>();
    private final Set<String> begun = new HashSet<>();
    private final Set<String> doomed = new HashSet<>();
    private final Map<String, Boolean> committed = new HashMap<>();
    private final Set<Hold> holds = new LinkedHashSet<>();
    private final Set<BranchKey> unfinished = new HashSet<>();
    private final Set<BranchKey> finished = new HashSet<>();

    /** For a branch, those on its resource that began after it had committed locally. */
    private final Map<BranchKey, Set<BranchKey>> later = new HashMap<>();

    private final Map<String, List<BranchKey>> committedLocally = new HashMap<>();

    Referee(boolean patient) {
        this.patient = patient;
    }

    ClientMessage number(Message.Builder body) {
        requests.add(Messages.message(requests.size() + 1L, body));
        return requests.get(requests.size() - 1);
    }

    /** Returns what to call when the branch has committed locally. */
    Runnable branchStarts(Acquire acquire) {
        if (!acquire.hasBranch()) {
            return () -> {};
        }
        List<BranchKey> lane =
                committedLocally.computeIfAbsent(acquire.getXid() + acquire.getResource(), any -> new ArrayList<>());
        List<BranchKey> earlier = List.copyOf(lane);
        return () -> {
            earlier.forEach(
                    key -> later.computeIfAbsent(key, any -> new HashSet<>()).add(keyOf(acquire)));
            lane.add(keyOf(acquire));
        };
    }

    void finished(BranchKey branch) {
        finished.add(branch);
        unfinished.remove(branch);
    }

    boolean hasUnfinishedBranches() {
        return !unfinished.isEmpty();
    }

    void sent(CoordinatorMessage message) {
        fingerprint = 31 * fingerprint + message.toByteString().hashCode();
        if (message.hasReply()) {
            replied(requests.get((int) message.getReply().getRequestId() - 1), message.getReply());
        } else if (message.hasFinishBranch()) {
            FinishBranch order = message.getFinishBranch();
            decided(order.getBranch().getXid(), order.getCommit());
            check(
                    order.getCommit() || finished.containsAll(later.getOrDefault(order.getBranch(), Set.of())),
                    Rule.UNDO_IN_REVERSE,
                    order.getBranch().getXid());
        } else {
            message.getForgetBranches().getBranchesList().forEach(key -> decided(key.getXid(), true));
        }
    }

    void afterRound(Ledger ledger) {
        holds.removeIf(hold ->
                ledger.find(hold.xid()) == null || ledger.find(hold.xid()).isCommitted());
        for (Hold one : holds) {
            for (Hold other : holds) {
                // With modes numbered 1 to 3, two may share exactly when their sum is at most 3.
                boolean clash = one.mode().getNumber() + other.mode().getNumber() > 3
                        && one.lock().equals(other.lock())
                        && !one.xid().equals(other.xid());
                check(!clash, Rule.COMPATIBLE_HOLDERS, one.xid());
            }
        }
        for (BranchKey branch : unfinished) {
            TransactionState outcome = ledger.outcomes().find(branch.getXid());
            check(outcome == null || outcome.getStatus() == STATUS_COMMITTED, Rule.TRUE_ROLLBACK, branch.getXid());
        }
    }

    void afterRecovery(Ledger ledger) {
        for (String xid : begun) {
            Transaction open = ledger.find(xid);
            boolean kept = open == null
                    ? ledger.outcomes().find(xid) != null
                    : open.isDecided()
                            || (!committed.containsKey(xid) && (!doomed.contains(xid) || open.doomedBecause() != null));
            check(kept, Rule.NOTHING_FORGOTTEN, xid);
        }
        for (BranchKey branch : unfinished) {
            Transaction open = ledger.find(branch.getXid());
            boolean kept = (open != null && open.branch(branch.getBranchId()) != null)
                    || ledger.backlog().sites().stream()
                            .anyMatch(site -> ledger.backlog().contains(site, branch));
            check(kept, Rule.NOTHING_FORGOTTEN, branch.getXid());
        }
    }

    void check(boolean holdsTrue, Rule rule, String subject) {
        if (!holdsTrue) {
            broken.putIfAbsent(rule, subject);
        }
    }

    private void replied(ClientMessage request, Reply reply) {
        Acquire acquire = request.getAcquire();
        String xid = acquire.getXid()
                + request.getEnd().getXid()
                + request.getMarkRollbackOnly().getXid();
        Status status = reply.getState().getStatus();
        seen.merge((reply.hasRefusal() ? reply.getRefusal().getCode() : status).name(), 1, Integer::sum);
        check(
                !patient
                        || (reply.getRefusal().getCode() != REFUSAL_CODE_LOCK_TIMEOUT
                                && !reply.getState().getTimedOut()),
                Rule.NO_NEEDLESS_WAIT,
                xid);
        switch (status) {
            case STATUS_COMMITTED -> decided(xid, true);
            case STATUS_ROLLING_BACK, STATUS_BLOCKED, STATUS_ROLLED_BACK -> decided(xid, false);
            case STATUS_ROLLBACK_ONLY -> doomed.add(xid);
            default -> {}
        }
        if (!acquire.getXid().isEmpty() && !reply.hasRefusal()) {
            granted(acquire);
        }
    }

    private void granted(Acquire acquire) {
        begun.add(acquire.getXid());
        if (acquire.hasBranch() && !finished.contains(keyOf(acquire))) {
            unfinished.add(keyOf(acquire));
        }
        if (acquire.getStance() != STANCE_TURN) {
            for (LockGroup group : acquire.getLocksList()) {
                holds.add(new Hold(
                        acquire.getXid(),
                        acquire.getResource() + group.getValues(0).toStringUtf8(),
                        group.getMode()));
            }
        }
    }

    private void decided(String xid, boolean commit) {
        begun.add(xid);
        check(
                committed.computeIfAbsent(xid, any -> commit) == commit && !(commit && doomed.contains(xid)),
                Rule.ONE_DECISION,
                xid);
    }

    private static BranchKey keyOf(Acquire acquire) {
        return BranchKey.newBuilder()
                .setXid(acquire.getXid())
                .setBranchId(acquire.getBranch().getId())
                .build();
    }
}
