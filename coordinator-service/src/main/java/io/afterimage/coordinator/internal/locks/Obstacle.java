package io.afterimage.coordinator.internal.locks;

import io.afterimage.protocol.internal.LockConflict;
import io.afterimage.protocol.internal.Refusal;
import io.afterimage.protocol.internal.RefusalCode;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What is in a claim's way: an edge of the graph of waits.
 *
 * @param ahead the owner's request that comes first in the queue, or null if the owner holds the lock
 */
record Obstacle(Claim claim, Owner owner, @Nullable LockRequest ahead) {

    /** The waiting requests that must end before this obstacle can. A turn ends by itself. */
    List<LockRequest> dependsOn() {
        if (ahead == null) {
            return owner.waiting();
        }
        return ahead.hasTurn ? List.of() : List.of(ahead);
    }

    /** Only the order of arrival stands in the way. A turn behind a HOLDING request also needs its database locks. */
    boolean isOnlyOrder() {
        return ahead != null && ahead.isHolding() == claim.request().isHolding();
    }

    String describe() {
        return "the lock on " + claim.lock().space.describe() + (ahead == null ? ", held by " : ", promised to ")
                + owner.describe();
    }

    Refusal toRefusal(RefusalCode code, String message, long waitedMillis) {
        KeySpace space = claim.lock().space;
        return Refusal.newBuilder()
                .setCode(code)
                .setMessage(message)
                .setConflict(LockConflict.newBuilder()
                        .setSchema(space.schema())
                        .setTable(space.table())
                        .addAllKeyColumns(space.columns())
                        .setHolderXid(owner.xid)
                        .setHolderName(owner.name)
                        .setWaitedMillis(waitedMillis))
                .build();
    }
}
