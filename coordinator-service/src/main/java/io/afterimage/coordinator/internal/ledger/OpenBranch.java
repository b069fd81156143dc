package io.afterimage.coordinator.internal.ledger;

import io.afterimage.protocol.internal.BranchKind;

/**
 * A branch that phase two has yet to finish.
 *
 * @param blockedBy why it cannot be restored; empty unless it is blocked
 */
public record OpenBranch(long id, BranchKind kind, Site site, String clientId, String blockedBy) {

    public boolean isBlocked() {
        return !blockedBy.isEmpty();
    }
}
