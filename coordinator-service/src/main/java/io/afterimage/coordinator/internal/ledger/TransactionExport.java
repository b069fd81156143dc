package io.afterimage.coordinator.internal.ledger;

import io.afterimage.coordinator.internal.ledger.Stored.Begun;
import io.afterimage.coordinator.internal.ledger.Stored.BranchBlocked;
import io.afterimage.coordinator.internal.ledger.Stored.Doomed;
import io.afterimage.coordinator.internal.ledger.Stored.Entry;
import io.afterimage.coordinator.internal.ledger.Stored.Granted;
import io.afterimage.coordinator.internal.ledger.Stored.Paused;
import io.afterimage.coordinator.internal.locks.LockTable;
import io.afterimage.protocol.internal.Branch;
import java.util.function.Consumer;

/** Turns an open transaction back into the entries that rebuild it. */
final class TransactionExport {
    private TransactionExport() {}

    static void write(Transaction transaction, LockTable locks, Consumer<Entry> entries) {
        Consumer<Entry.Builder> sink =
                entry -> entries.accept(entry.setXid(transaction.xid).build());
        sink.accept(at(transaction.beganAt)
                .setBegun(Begun.newBuilder()
                        .setName(transaction.name)
                        .setClientName(transaction.initiator)
                        .setInitiatorKey(transaction.initiatorKey)
                        .setSentAtMillis(transaction.sentAt)
                        .setDeadlineMillis(transaction.deadline)));
        locks.export(
                transaction.owner,
                (resource, group) -> sink.accept(Entry.newBuilder()
                        .setGranted(Granted.newBuilder().setResource(resource).addLocks(group))));
        for (RegisteredBranch branch : transaction.branches()) {
            sink.accept(at(branch.registeredAt()).setGranted(grantOf(branch)));
            if (branch.isBlocked()) {
                sink.accept(at(branch.blockedAt)
                        .setBranchBlocked(BranchBlocked.newBuilder()
                                .setBranchId(branch.id())
                                .setDetail(branch.blockedBy)));
            }
        }
        if (transaction.doomedBecause != null) {
            sink.accept(Entry.newBuilder().setDoomed(Doomed.newBuilder().setReason(transaction.doomedBecause)));
        }
        if (transaction.paused) {
            sink.accept(Entry.newBuilder().setPaused(Paused.newBuilder().setPaused(true)));
        }
        if (transaction.decision != null) {
            sink.accept(at(transaction.decidedAt).setDecided(transaction.decision));
        }
    }

    private static Granted.Builder grantOf(RegisteredBranch branch) {
        return Granted.newBuilder()
                .setResource(branch.site().resource())
                .setDatabaseId(branch.site().databaseId())
                .setClientId(branch.clientId())
                .setClientName(branch.clientName())
                .setEnding(branch.ending)
                .setFinishedAtMillis(branch.finishedAt)
                .setBranch(Branch.newBuilder()
                        .setId(branch.id())
                        .setKind(branch.kind())
                        .setAction(branch.action())
                        .setPending(branch.pending));
    }

    private static Entry.Builder at(long time) {
        return Entry.newBuilder().setAtMillis(time);
    }
}
