package io.afterimage.coordinator.internal.ledger;

import io.afterimage.coordinator.internal.ledger.Stored.Begun;
import io.afterimage.coordinator.internal.ledger.Stored.BranchBlocked;
import io.afterimage.coordinator.internal.ledger.Stored.Doomed;
import io.afterimage.coordinator.internal.ledger.Stored.Entry;
import io.afterimage.coordinator.internal.ledger.Stored.Granted;
import io.afterimage.coordinator.internal.locks.LockTable;
import io.afterimage.protocol.internal.Branch;
import java.util.function.Consumer;

/** Turns an open transaction back into the entries that rebuild it. */
final class TransactionExport {
    private TransactionExport() {}

    static void write(Transaction transaction, LockTable locks, Consumer<Entry> entries) {
        Consumer<Entry.Builder> sink =
                entry -> entries.accept(entry.setXid(transaction.xid).build());
        sink.accept(Entry.newBuilder()
                .setBegun(Begun.newBuilder()
                        .setName(transaction.name)
                        .setInitiatorKey(transaction.initiatorKey)
                        .setSentAtMillis(transaction.sentAt)
                        .setDeadlineMillis(transaction.deadline)));
        locks.export(
                transaction.owner,
                (resource, group) -> sink.accept(Entry.newBuilder()
                        .setGranted(Granted.newBuilder().setResource(resource).addLocks(group))));
        for (OpenBranch branch : transaction.branches.values()) {
            sink.accept(Entry.newBuilder()
                    .setGranted(Granted.newBuilder()
                            .setResource(branch.site().resource())
                            .setDatabaseId(branch.site().databaseId())
                            .setClientId(branch.clientId())
                            .setBranch(Branch.newBuilder().setId(branch.id()).setKind(branch.kind()))));
            if (branch.isBlocked()) {
                sink.accept(Entry.newBuilder()
                        .setBranchBlocked(BranchBlocked.newBuilder()
                                .setBranchId(branch.id())
                                .setDetail(branch.blockedBy())));
            }
        }
        if (transaction.doomedBecause != null) {
            sink.accept(Entry.newBuilder().setDoomed(Doomed.newBuilder().setReason(transaction.doomedBecause)));
        }
        if (transaction.decision != null) {
            sink.accept(Entry.newBuilder().setDecided(transaction.decision));
        }
    }
}
