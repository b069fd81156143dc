package io.afterimage.coordinator.internal.server;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import io.afterimage.coordinator.internal.core.Policy;
import io.afterimage.coordinator.internal.journal.Journal;
import io.afterimage.coordinator.internal.journal.JournalDamagedException;
import io.afterimage.coordinator.internal.ledger.Ledger;
import org.jspecify.annotations.Nullable;

/** The ledger of a node that does not lead yet. */
final class Standby implements Journal.Replica {
    private final Policy policy;
    private @Nullable Ledger ledger;

    Standby(Policy policy) {
        this.policy = policy;
    }

    @Override
    public void accept(ByteString record) throws JournalDamagedException {
        requireNonNull(ledger).replay(record);
    }

    @Override
    public boolean isStarted() {
        return ledger != null;
    }

    @Override
    public void startOver() {
        ledger = policy.newLedger();
    }

    /** A leader's ledger runs ahead of the journal, so it never serves as a replica again. */
    Ledger take() {
        Ledger taken = requireNonNull(ledger);
        ledger = null;
        return taken;
    }
}
