package io.afterimage.client.internal.transaction;

import com.google.protobuf.ByteString;
import io.afterimage.CoordinatorUnavailableException;
import io.afterimage.client.internal.link.NoAnswerException;
import io.afterimage.client.internal.link.Patience;
import io.afterimage.client.internal.threads.Deadline;
import io.afterimage.protocol.internal.Acquire;
import io.afterimage.protocol.internal.Branch;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.LockConflict;
import io.afterimage.protocol.internal.Refusal;
import io.afterimage.protocol.internal.Reply;
import io.afterimage.recorder.internal.spi.LockConflictException;
import io.afterimage.recorder.internal.spi.LockGroup;
import io.afterimage.recorder.internal.spi.Stance;
import io.afterimage.recorder.internal.spi.TableName;
import java.sql.SQLException;
import java.sql.SQLNonTransientException;
import java.sql.SQLTransactionRollbackException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One request for locks, and for a branch if it has one, in as many messages as its size needs. */
record LockRequest(
        String resource,
        List<LockGroup> locks,
        Stance stance,
        Duration longestWait,
        @Nullable Branch branch) {
    /** A value takes at most 42 bytes on the wire, so a message stays under a MiB. */
    private static final int MOST_VALUES = 20_000;
    /** What a group's names count for, in values. */
    private static final int GROUP_WEIGHT = 100;

    /** Whom the locks are for. */
    interface Owner {

        /** Fills in who asks. Called for each attempt. */
        Acquire.Builder sign(Acquire.Builder acquire);

        Patience patience();

        @Nullable
        String xid();

        /** For a refusal that is not about locks. */
        SQLException refused(Reply reply);
    }

    void send(Services services, Owner owner) throws SQLException {
        Deadline due = Deadline.after(longestWait);
        for (Acquire.Builder part : parts()) {
            long start = System.nanoTime();
            Reply reply;
            try {
                reply = services.link()
                        .call(
                                () -> ClientMessage.newBuilder()
                                        .setAcquire(owner.sign(part.setWaitMillis(due.millisLeft()))),
                                due,
                                owner.patience());
            } catch (NoAnswerException e) {
                // Not class 08, for which a pool would throw away its sound connection to the database.
                throw new SQLTransactionRollbackException(
                        (locks.isEmpty() ? "Cannot register a branch on " : "Cannot get global locks on ") + resource
                                + ". " + e.getMessage(),
                        "40000",
                        new CoordinatorUnavailableException(null, String.valueOf(e.getMessage())));
            }
            if (!services.listeners().isEmpty()) {
                observe(services.listeners(), owner.xid(), part, reply, System.nanoTime() - start);
            }
            if (reply.hasRefusal()) {
                throw refusal(reply, owner);
            }
        }
    }

    private void observe(Listeners listeners, @Nullable String xid, Acquire.Builder part, Reply reply, long nanos) {
        String wait = switch (reply.getRefusal().getCode()) {
            case REFUSAL_CODE_UNSPECIFIED -> reply.getWaitedMillis() > 0 ? "granted" : null;
            case REFUSAL_CODE_LOCK_BUSY -> "busy";
            case REFUSAL_CODE_LOCK_TIMEOUT -> "timeout";
            case REFUSAL_CODE_GAVE_WAY -> "gave_way";
            case REFUSAL_CODE_DEADLOCK -> "deadlock";
            default -> null;
        };
        if (wait != null) {
            listeners.tell(listener -> listener.lockWaited(xid, resource, wait, nanos));
        }
        if (xid != null && part.hasBranch() && !part.getBranch().getPending() && !reply.hasRefusal()) {
            String kind = Kinds.name(part.getBranch().getKind());
            listeners.tell(listener -> listener.branchRegistered(xid, resource, kind, nanos));
        }
    }

    private List<Acquire.Builder> parts() {
        List<Acquire.Builder> parts = new ArrayList<>();
        Acquire.Builder part = newPart();
        int room = MOST_VALUES;
        for (LockGroup group : locks) {
            int from = 0;
            while (from < group.values().size()) {
                if (room <= 0) {
                    parts.add(part);
                    part = newPart();
                    room = MOST_VALUES;
                }
                int to = Math.min(group.values().size(), from + room);
                part.addLocks(toWire(group, group.values().subList(from, to)));
                room -= to - from + GROUP_WEIGHT;
                from = to;
            }
        }
        if (branch != null) {
            part.setBranch(branch);
        }
        parts.add(part);
        return parts;
    }

    private Acquire.Builder newPart() {
        return Acquire.newBuilder()
                .setResource(resource)
                .setStance(
                        switch (stance) {
                            case HOLDING -> io.afterimage.protocol.internal.Stance.STANCE_HOLDING;
                            case TRY -> io.afterimage.protocol.internal.Stance.STANCE_TRY;
                            case TURN -> io.afterimage.protocol.internal.Stance.STANCE_TURN;
                        });
    }

    private static io.afterimage.protocol.internal.LockGroup toWire(LockGroup group, List<ByteString> values) {
        return io.afterimage.protocol.internal.LockGroup.newBuilder()
                .setSchema(group.table().schema())
                .setTable(group.table().name())
                .addAllKeyColumns(group.keyColumns())
                .setMode(
                        switch (group.mode()) {
                            case REFERENCE -> io.afterimage.protocol.internal.LockMode.LOCK_MODE_REFERENCE;
                            case WRITE -> io.afterimage.protocol.internal.LockMode.LOCK_MODE_WRITE;
                            case EXCLUSIVE -> io.afterimage.protocol.internal.LockMode.LOCK_MODE_EXCLUSIVE;
                        })
                .addAllValues(values)
                .build();
    }

    private SQLException refusal(Reply reply, Owner owner) {
        Refusal refusal = reply.getRefusal();
        return switch (refusal.getCode()) {
            case REFUSAL_CODE_LOCK_BUSY -> conflict(LockConflictException.Reason.BUSY, refusal);
            case REFUSAL_CODE_LOCK_TIMEOUT -> conflict(LockConflictException.Reason.TIMEOUT, refusal);
            case REFUSAL_CODE_GAVE_WAY -> conflict(LockConflictException.Reason.GAVE_WAY, refusal);
            case REFUSAL_CODE_DEADLOCK -> conflict(LockConflictException.Reason.DEADLOCK, refusal);
            case REFUSAL_CODE_WITHDRAWN ->
                new SQLTransactionRollbackException(
                        "The thread was interrupted while it waited for a global lock on " + resource + ".", "40000");
            case REFUSAL_CODE_NOT_ACTIVE, REFUSAL_CODE_UNKNOWN_TRANSACTION -> owner.refused(reply);
            case REFUSAL_CODE_LIMIT -> new SQLNonTransientException(refusal.getMessage(), "54000");
            case REFUSAL_CODE_NOT_PERMITTED -> new SQLNonTransientException(refusal.getMessage(), "42501");
            default -> new SQLNonTransientException("The coordinator refused: " + refusal.getMessage(), "HY000");
        };
    }

    private static SQLException conflict(LockConflictException.Reason reason, Refusal refusal) {
        LockConflict conflict = refusal.getConflict();
        return new LockConflictException(
                reason,
                new TableName(conflict.getSchema(), conflict.getTable()),
                conflict.getHolderXid(),
                conflict.getHolderName(),
                refusal.getMessage());
    }
}
