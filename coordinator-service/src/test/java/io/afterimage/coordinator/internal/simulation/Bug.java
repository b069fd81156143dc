package io.afterimage.coordinator.internal.simulation;

import static io.afterimage.protocol.internal.BranchKind.BRANCH_KIND_AT;
import static io.afterimage.protocol.internal.BranchKind.BRANCH_KIND_SAGA;
import static io.afterimage.protocol.internal.BranchKind.BRANCH_KIND_TCC;
import static io.afterimage.protocol.internal.BranchKind.BRANCH_KIND_XA;
import static io.afterimage.protocol.internal.BranchOutcome.BRANCH_OUTCOME_DONE;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.afterimage.coordinator.internal.ledger.Stored.Batch;
import io.afterimage.coordinator.internal.ledger.Stored.Entry;
import io.afterimage.protocol.internal.BranchKind;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.CoordinatorMessage;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Faults planted between the core and its disk or network, each with the rule that must notice it. */
enum Bug {
    NONE(null),
    ANSWERS_BEFORE_THE_SYNC(Referee.Rule.NOTHING_FORGOTTEN),
    DOES_NOT_STORE_COMMITS(Referee.Rule.ONE_DECISION),
    DOES_NOT_STORE_LOCKS(Referee.Rule.COMPATIBLE_HOLDERS),
    STORES_BRANCHES_BACKWARDS(Referee.Rule.UNDO_IN_REVERSE),
    REPORTS_FAILED_UNDOS_AS_DONE(Referee.Rule.TRUE_ROLLBACK),
    TAKES_SAGA_STEPS_FOR_TCC(Referee.Rule.COMPENSATIONS_IN_REVERSE),
    IGNORES_THAT_XA_IS_PENDING(Referee.Rule.ONLY_PREPARED_COMMITS),
    TAKES_XA_FOR_AT(Referee.Rule.IN_DOUBT_STAYS_KNOWN),
    DOES_NOT_STORE_COMMANDS(Referee.Rule.COMMANDS_ON_RECORD),
    NEVER_ORDERS_A_CLEAN_UP(Referee.Rule.ALL_WORK_FINISHES),
    IGNORES_A_COMMIT_NOW_AND_THEN(Referee.Rule.NO_NEEDLESS_WAIT);

    final Referee.Rule caughtBy;

    Bug(Referee.Rule caughtBy) {
        this.caughtBy = caughtBy;
    }

    ByteString store(ByteString record) {
        if (this == NONE) {
            return record;
        }
        Batch.Builder batch;
        try {
            batch = Batch.parseFrom(record).toBuilder();
        } catch (InvalidProtocolBufferException e) {
            throw new AssertionError(e);
        }
        List<Entry> entries = new ArrayList<>(batch.getEntriesList());
        for (int i = 0; i < entries.size(); i++) {
            Entry entry = entries.get(i);
            if (this == DOES_NOT_STORE_LOCKS && entry.hasGranted()) {
                entries.set(
                        i,
                        entry.toBuilder()
                                .setGranted(entry.getGranted().toBuilder().clearLocks())
                                .build());
            } else if (this == STORES_BRANCHES_BACKWARDS
                    && i > 0
                    && entry.getGranted().hasBranch()
                    && entries.get(i - 1).getGranted().hasBranch()) {
                Collections.swap(entries, i, i - 1);
            }
        }
        entries.removeIf(
                entry -> this == DOES_NOT_STORE_COMMITS && entry.getDecided().getCommit());
        entries.removeIf(entry -> this == DOES_NOT_STORE_COMMANDS && entry.hasActed());
        return batch.clearEntries().addAllEntries(entries).build().toByteString();
    }

    ClientMessage receive(ClientMessage message) {
        BranchKind kind = message.getAcquire().getBranch().getKind();
        if (this == TAKES_SAGA_STEPS_FOR_TCC && kind == BRANCH_KIND_SAGA) {
            return as(BRANCH_KIND_TCC, message);
        }
        if ((this == IGNORES_THAT_XA_IS_PENDING || this == TAKES_XA_FOR_AT) && kind == BRANCH_KIND_XA) {
            return as(this == TAKES_XA_FOR_AT ? BRANCH_KIND_AT : kind, message);
        }
        if (this == REPORTS_FAILED_UNDOS_AS_DONE && message.hasBranchResult()) {
            return message.toBuilder()
                    .setBranchResult(message.getBranchResult().toBuilder().setOutcome(BRANCH_OUTCOME_DONE))
                    .build();
        }
        if (this == IGNORES_A_COMMIT_NOW_AND_THEN
                && message.getEnd().getCommit()
                && message.getEnd().getXid().endsWith("3")) {
            return message.toBuilder().clearBody().build();
        }
        return message;
    }

    boolean sends(CoordinatorMessage message) {
        return this != NEVER_ORDERS_A_CLEAN_UP || !message.hasForgetBranches();
    }

    private static ClientMessage as(BranchKind kind, ClientMessage message) {
        ClientMessage.Builder changed = message.toBuilder();
        changed.getAcquireBuilder().getBranchBuilder().setKind(kind).setPending(false);
        return changed.build();
    }
}
