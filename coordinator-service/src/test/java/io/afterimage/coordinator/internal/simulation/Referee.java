package io.afterimage.coordinator.internal.simulation;

import static io.afterimage.protocol.internal.BranchKind.BRANCH_KIND_AT;
import static io.afterimage.protocol.internal.BranchKind.BRANCH_KIND_SAGA;
import static io.afterimage.protocol.internal.BranchKind.BRANCH_KIND_XA;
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
import io.afterimage.coordinator.internal.operations.Action;
import io.afterimage.coordinator.internal.operations.Command;
import io.afterimage.coordinator.internal.testing.Messages;
import io.afterimage.protocol.internal.Acquire;
import io.afterimage.protocol.internal.BranchKey;
import io.afterimage.protocol.internal.BranchKind;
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
        COMPENSATIONS_IN_REVERSE,
        ONLY_PREPARED_COMMITS,
        IN_DOUBT_STAYS_KNOWN,
        COMMANDS_ON_RECORD,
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

    /** The same, among the steps of a saga on any resource. */
    private final Map<BranchKey, Set<BranchKey>> laterSteps = new HashMap<>();

    private final Map<BranchKey, BranchKind> kinds = new HashMap<>();

    /** XA branches whose client has not yet sent word that they are prepared. */
    private final Set<BranchKey> unprepared = new HashSet<>();

    /** An operator's word for these may be durable though a crash kept its answer back. */
    private final Set<BranchKey> settled = new HashSet<>();

    private final List<Action> answered = new ArrayList<>();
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
        BranchKey key = keyOf(acquire);
        BranchKind kind = acquire.getBranch().getKind();
        kinds.put(key, kind);
        if (kind == BRANCH_KIND_XA) {
            if (acquire.getBranch().getPending()) {
                unprepared.add(key);
            } else {
                unprepared.remove(key);
            }
            return () -> {};
        }
        Runnable onResource = follow(acquire.getXid() + acquire.getResource(), key, later);
        Runnable inSaga = kind == BRANCH_KIND_SAGA ? follow(acquire.getXid(), key, laterSteps) : () -> {};
        return () -> {
            onResource.run();
            inSaga.run();
        };
    }

    void accepted(Command command) {
        if (command.verb() == Command.Verb.SETTLE) {
            settled.add(BranchKey.newBuilder()
                    .setXid(command.xid())
                    .setBranchId(command.branchId())
                    .build());
        }
    }

    void answered(Action action) {
        answered.add(action);
        seen.merge(action.verb() + " " + action.result(), 1, Integer::sum);
        if (action.verb() == Command.Verb.ROLL_BACK) {
            decided(action.xid(), false);
        }
    }

    void finished(BranchKey branch) {
        finished.add(branch);
        unfinished.remove(branch);
    }

    boolean hasUnfinishedBranches() {
        return !settled.containsAll(unfinished);
    }

    void sent(CoordinatorMessage message) {
        fingerprint = 31 * fingerprint + message.toByteString().hashCode();
        if (message.hasReply()) {
            replied(requests.get((int) message.getReply().getRequestId() - 1), message.getReply());
        } else if (message.hasFinishBranch()) {
            FinishBranch order = message.getFinishBranch();
            decided(order.getBranch().getXid(), order.getCommit());
            seen.merge(order.getKind() + (order.getCommit() ? " commit" : " rollback"), 1, Integer::sum);
            if (!order.getCommit()) {
                check(
                        areOver(later.get(order.getBranch())),
                        Rule.UNDO_IN_REVERSE,
                        order.getBranch().getXid());
                check(
                        areOver(laterSteps.get(order.getBranch())),
                        Rule.COMPENSATIONS_IN_REVERSE,
                        order.getBranch().getXid());
            }
            check(
                    !order.getCommit() || !unprepared.contains(order.getBranch()),
                    Rule.ONLY_PREPARED_COMMITS,
                    order.getBranch().getXid());
        } else {
            message.getForgetBranches().getBranchesList().forEach(key -> decided(key.getXid(), true));
        }
    }

    void afterRound(Ledger ledger) {
        holds.removeIf(hold -> !needsItsLocks(ledger.find(hold.xid())));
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
            if (!settled.contains(branch)) {
                check(outcome == null || outcome.getStatus() == STATUS_COMMITTED, Rule.TRUE_ROLLBACK, branch.getXid());
                check(
                        kinds.get(branch) == BRANCH_KIND_AT || ledger.find(branch.getXid()) != null,
                        Rule.IN_DOUBT_STAYS_KNOWN,
                        branch.getXid());
            }
        }
    }

    void afterRecovery(Ledger ledger) {
        for (Action action : answered) {
            check(
                    ledger.actions().newestFirst().stream()
                            .anyMatch(acted -> acted.getXid().equals(action.xid())
                                    && acted.getAtMillis() == action.at()
                                    && acted.getResult()
                                            .name()
                                            .equals(action.result().name())),
                    Rule.COMMANDS_ON_RECORD,
                    action.xid());
        }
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
            boolean kept = settled.contains(branch)
                    || (open != null && open.unfinished(branch.getBranchId()) != null)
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

    /** Returns what to call when the branch has joined the sequence, behind those that are in it now. */
    private Runnable follow(String sequence, BranchKey branch, Map<BranchKey, Set<BranchKey>> followers) {
        List<BranchKey> members = committedLocally.computeIfAbsent(sequence, any -> new ArrayList<>());
        List<BranchKey> earlier = List.copyOf(members);
        return () -> {
            earlier.forEach(key ->
                    followers.computeIfAbsent(key, any -> new HashSet<>()).add(branch));
            members.add(branch);
        };
    }

    private boolean areOver(Set<BranchKey> branches) {
        return branches == null || branches.stream().allMatch(key -> finished.contains(key) || settled.contains(key));
    }

    /** In a rollback, for as long as the applications have an AT branch to restore. */
    private boolean needsItsLocks(Transaction transaction) {
        if (transaction == null || !transaction.isDecided()) {
            return transaction != null;
        }
        return !transaction.isCommitted()
                && unfinished.stream()
                        .anyMatch(key -> key.getXid().equals(transaction.xid())
                                && kinds.get(key) == BRANCH_KIND_AT
                                && !settled.contains(key));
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
