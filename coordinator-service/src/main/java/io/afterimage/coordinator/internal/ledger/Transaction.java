package io.afterimage.coordinator.internal.ledger;

import com.google.protobuf.ByteString;
import io.afterimage.coordinator.internal.ledger.Stored.Begun;
import io.afterimage.coordinator.internal.ledger.Stored.Decided;
import io.afterimage.coordinator.internal.locks.Owner;
import io.afterimage.protocol.internal.Status;
import io.afterimage.protocol.internal.TransactionState;
import java.security.MessageDigest;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A global transaction that is undecided or still has branches to finish. Only the ledger changes it. */
public final class Transaction {
    final String xid;
    final String name;
    final ByteString initiatorKey;
    final long sentAt;
    final long deadline;
    final Owner owner;

    /** In order of registration. */
    final Map<Long, OpenBranch> branches = new LinkedHashMap<>(4);

    @Nullable
    String doomedBecause;

    @Nullable
    Decided decision;

    Transaction(String xid, String name, Begun begun) {
        this.xid = xid;
        this.name = name;
        this.initiatorKey = begun.getInitiatorKey();
        this.sentAt = begun.getSentAtMillis();
        this.deadline = begun.getDeadlineMillis();
        this.owner = new Owner(xid, name);
    }

    public String xid() {
        return xid;
    }

    public String name() {
        return name;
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

    public boolean isDecided() {
        return decision != null;
    }

    public boolean isCommitted() {
        return decision != null && decision.getCommit();
    }

    /** Null unless it is marked rollback-only. */
    public @Nullable String doomedBecause() {
        return doomedBecause;
    }

    /** Oldest first. */
    public Collection<OpenBranch> branches() {
        return Collections.unmodifiableCollection(branches.values());
    }

    public @Nullable OpenBranch branch(long id) {
        return branches.get(id);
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
        if (!decision.getCommit() && !branches.isEmpty()) {
            boolean blocked = branches.values().stream().anyMatch(OpenBranch::isBlocked);
            state.setStatus(blocked ? Status.STATUS_BLOCKED : Status.STATUS_ROLLING_BACK);
        }
        return state.build();
    }
}
