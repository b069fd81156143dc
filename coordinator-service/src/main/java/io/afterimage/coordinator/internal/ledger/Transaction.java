package io.afterimage.coordinator.internal.ledger;

import com.google.protobuf.ByteString;
import io.afterimage.coordinator.internal.ledger.Stored.Begun;
import io.afterimage.coordinator.internal.ledger.Stored.Decided;
import io.afterimage.coordinator.internal.ledger.Stored.Ending;
import io.afterimage.coordinator.internal.locks.Owner;
import io.afterimage.protocol.internal.BranchKind;
import io.afterimage.protocol.internal.Status;
import io.afterimage.protocol.internal.TransactionState;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A global transaction. It is open while it is undecided or has branches to finish. Only the ledger changes it. */
public final class Transaction {
    private static final int SCANNED_BRANCHES = 8;
    private static final int RESOURCES_NAMED = 10;

    final String xid;
    final String name;
    final String initiator;
    final ByteString initiatorKey;
    final long sentAt;
    final long beganAt;
    final long deadline;
    final Owner owner;

    @Nullable
    String doomedBecause;

    @Nullable
    Decided decision;

    long decidedAt;
    boolean paused;

    private final List<RegisteredBranch> branches = new ArrayList<>(2);

    /** Made only for the few transactions with many branches. */
    private @Nullable Map<Long, RegisteredBranch> byId;

    private int unfinished;
    private int unfinishedAt;
    private int blocked;

    Transaction(String xid, String name, String initiator, Begun begun, long beganAt) {
        this.xid = xid;
        this.name = name;
        this.initiator = initiator;
        this.initiatorKey = begun.getInitiatorKey();
        this.sentAt = begun.getSentAtMillis();
        this.beganAt = beganAt;
        this.deadline = begun.getDeadlineMillis();
        this.owner = new Owner(xid, name);
    }

    public String xid() {
        return xid;
    }

    public String name() {
        return name;
    }

    /** The name of the client that began it. */
    public String initiator() {
        return initiator;
    }

    public long beganAt() {
        return beganAt;
    }

    public long deadline() {
        return deadline;
    }

    public Owner owner() {
        return owner;
    }

    public boolean isInitiator(ByteString key) {
        return MessageDigest.isEqual(key.toByteArray(), initiatorKey.toByteArray());
    }

    public @Nullable Decided decision() {
        return decision;
    }

    public long decidedAt() {
        return decidedAt;
    }

    public boolean isDecided() {
        return decision != null;
    }

    public boolean isCommitted() {
        return decision != null && decision.getCommit();
    }

    public boolean isBlocked() {
        return blocked > 0;
    }

    public boolean isPaused() {
        return paused;
    }

    public boolean hasEnded() {
        return decision != null && unfinished == 0;
    }

    /** Null unless it is marked rollback-only. */
    public @Nullable String doomedBecause() {
        return doomedBecause;
    }

    /** In order of registration, finished ones too. */
    public List<RegisteredBranch> branches() {
        return Collections.unmodifiableList(branches);
    }

    /** Null if there is none with that id, or it is finished. */
    public @Nullable RegisteredBranch unfinished(long id) {
        RegisteredBranch found = byId == null ? scanFor(id) : byId.get(id);
        return found == null || found.isFinished() ? null : found;
    }

    /** Those of its branches, each once; the first ten. */
    public List<String> resources() {
        List<String> resources = new ArrayList<>(2);
        for (int i = 0; i < branches.size() && resources.size() < RESOURCES_NAMED; i++) {
            String resource = branches.get(i).site().resource();
            if (!resources.contains(resource)) {
                resources.add(resource);
            }
        }
        return resources;
    }

    public TransactionState state() {
        if (decision == null) {
            return TransactionState.newBuilder()
                    .setName(name)
                    .setStatus(doomedBecause == null ? Status.STATUS_ACTIVE : Status.STATUS_ROLLBACK_ONLY)
                    .setRollbackReason(Objects.requireNonNullElse(doomedBecause, ""))
                    .build();
        }
        TransactionState.Builder state = Outcomes.stateOf(name, decision);
        if (!decision.getCommit() && unfinished > 0) {
            state.setStatus(isBlocked() ? Status.STATUS_BLOCKED : Status.STATUS_ROLLING_BACK);
        }
        return state.build();
    }

    /** Once it is decided, its locks guard nothing but the rows that AT branches have yet to restore. */
    boolean needsItsLocks() {
        return decision == null || unfinishedAt > 0;
    }

    void add(RegisteredBranch branch) {
        branches.add(branch);
        unfinished++;
        unfinishedAt += branch.kind() == BranchKind.BRANCH_KIND_AT ? 1 : 0;
        if (byId != null) {
            byId.put(branch.id(), branch);
        } else if (branches.size() > SCANNED_BRANCHES) {
            byId = branches.stream().collect(Collectors.toMap(RegisteredBranch::id, each -> each));
        }
    }

    void block(RegisteredBranch branch, String detail, long at) {
        if (!branch.isBlocked()) {
            blocked++;
            branch.blockedAt = at;
        }
        branch.blockedBy = detail;
    }

    void finish(RegisteredBranch branch, Ending ending, long at) {
        unfinished--;
        unfinishedAt -= branch.kind() == BranchKind.BRANCH_KIND_AT ? 1 : 0;
        blocked -= branch.isBlocked() ? 1 : 0;
        branch.blockedBy = "";
        branch.ending = ending == Ending.ENDING_UNSPECIFIED ? Ending.ENDING_AS_DECIDED : ending;
        branch.finishedAt = at;
    }

    private @Nullable RegisteredBranch scanFor(long id) {
        for (RegisteredBranch branch : branches) {
            if (branch.id() == id) {
                return branch;
            }
        }
        return null;
    }
}
