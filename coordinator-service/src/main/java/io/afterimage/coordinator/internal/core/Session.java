package io.afterimage.coordinator.internal.core;

import io.afterimage.coordinator.internal.locks.LockRequest;
import io.afterimage.coordinator.internal.locks.Owner;
import io.afterimage.coordinator.internal.util.Text;
import io.afterimage.coordinator.internal.util.Timers;
import io.afterimage.protocol.internal.CoordinatorFrame;
import io.afterimage.protocol.internal.CoordinatorMessage;
import io.afterimage.protocol.internal.RefusalCode;
import io.afterimage.protocol.internal.Reply;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** One client's stream, with the messages that wait for the journal. Opaque outside the core. */
public final class Session {
    private static final int FRAME_BYTES = 1 << 20;
    private static final int MESSAGE_OVERHEAD = 4;
    private static final int OUTBOX_BYTES = 16 << 20;

    /** By resource. */
    final Map<String, Offer> offers = new LinkedHashMap<>();

    /** Requests that wait for locks, by request id. */
    final Map<Long, LockRequest> waiting = new HashMap<>();

    /** Requests that stand in a queue, waiting or as a turn. */
    final Set<LockRequest> queued = new LinkedHashSet<>();

    final Map<Long, Owner> localOwners = new HashMap<>();
    final Set<EndWaits.Wait> endWaits = new LinkedHashSet<>();

    String clientId = "";
    String clientName = "";
    Timers.@Nullable Timer helloDeadline;
    boolean closed;

    /** Null until the client is welcome. */
    @Nullable
    Predicate<String> resources;

    private final Link link;
    private final Set<Session> unflushed;
    private final List<CoordinatorMessage> outbox = new ArrayList<>();

    private long outboxBytes;

    Session(Link link, Set<Session> unflushed) {
        this.link = link;
        this.unflushed = unflushed;
    }

    boolean mayUse(String resource) {
        return resources != null && resources.test(resource);
    }

    void checkMayUse(String resource) throws Refused {
        if (!mayUse(resource)) {
            throw new Refused(
                    RefusalCode.REFUSAL_CODE_NOT_PERMITTED,
                    "This client's token does not cover resource " + Text.clean(resource, Text.NAME)
                            + ". Add it to the token's line in the coordinator's token file.");
        }
    }

    String describe() {
        return clientName.isEmpty() ? clientId : clientName;
    }

    void send(CoordinatorMessage.Builder message) {
        if (!closed) {
            CoordinatorMessage built = message.build();
            outbox.add(built);
            outboxBytes += built.getSerializedSize() + MESSAGE_OVERHEAD;
            unflushed.add(this);
        }
    }

    /** One frame of short questions can ask for more than the heap holds. */
    boolean isFlooded() {
        return outboxBytes > OUTBOX_BYTES;
    }

    void reply(long requestId, Reply.Builder reply) {
        if (requestId != 0) {
            send(CoordinatorMessage.newBuilder().setReply(reply.setRequestId(requestId)));
        }
    }

    void acknowledge(long requestId) {
        reply(requestId, Reply.newBuilder());
    }

    void close() {
        closed = true;
        unflushed.add(this);
    }

    void flush(long now) {
        for (int next = 0; next < outbox.size(); ) {
            CoordinatorFrame.Builder frame = CoordinatorFrame.newBuilder().setNowMillis(now);
            for (int bytes = 0; next < outbox.size() && bytes < FRAME_BYTES; next++) {
                bytes += outbox.get(next).getSerializedSize() + MESSAGE_OVERHEAD;
                frame.addMessages(outbox.get(next));
            }
            link.send(frame.build());
        }
        outbox.clear();
        outboxBytes = 0;
        if (closed) {
            link.close();
        }
    }
}
