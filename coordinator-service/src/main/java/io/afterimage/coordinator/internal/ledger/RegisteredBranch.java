package io.afterimage.coordinator.internal.ledger;

import io.afterimage.coordinator.internal.ledger.Stored.Ending;
import io.afterimage.protocol.internal.Branch;
import io.afterimage.protocol.internal.BranchKind;

/** A branch, finished or not. Only the ledger changes it. */
public final class RegisteredBranch {
    /** What many branches have in common, and so share. */
    record Source(BranchKind kind, Site site, String action, String clientId, String clientName) {}

    final Source source;
    private final long id;

    private final long registeredAt;

    boolean pending;
    String blockedBy = "";
    long blockedAt;
    Ending ending = Ending.ENDING_UNSPECIFIED;
    long finishedAt;

    RegisteredBranch(Branch branch, Source source, long registeredAt) {
        this.id = branch.getId();

        this.pending = branch.getPending();
        this.source = source;
        this.registeredAt = registeredAt;
    }

    public long id() {
        return id;
    }

    public BranchKind kind() {
        return source.kind();
    }

    public Site site() {
        return source.site();
    }

    public String action() {
        return source.action();
    }

    public String clientId() {
        return source.clientId();
    }

    public String clientName() {
        return source.clientName();
    }

    public long registeredAt() {
        return registeredAt;
    }

    /** An XA branch that is not yet prepared. */
    public boolean isPending() {
        return pending;
    }

    public boolean isBlocked() {
        return !blockedBy.isEmpty();
    }

    /** Why it cannot be restored; empty unless it is blocked. */
    public String blockedBy() {
        return blockedBy;
    }

    public long blockedAt() {
        return blockedAt;
    }

    public boolean isFinished() {
        return ending != Ending.ENDING_UNSPECIFIED;
    }

    public Ending ending() {
        return ending;
    }

    public long finishedAt() {
        return finishedAt;
    }
}
