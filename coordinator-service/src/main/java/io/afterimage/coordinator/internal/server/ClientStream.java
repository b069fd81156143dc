package io.afterimage.coordinator.internal.server;

import io.afterimage.coordinator.internal.core.Link;
import io.afterimage.protocol.internal.ClientFrame;
import io.afterimage.protocol.internal.CoordinatorFrame;
import io.afterimage.protocol.internal.CoordinatorMessage;
import io.afterimage.protocol.internal.Refusal;
import io.afterimage.protocol.internal.Welcome;
import io.grpc.Status;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.ArrayDeque;
import java.util.Deque;

/** One gRPC stream, with a bound on what it may have waiting in each direction. It belongs to the event loop. */
final class ClientStream implements StreamObserver<ClientFrame>, Link {
    private static final Logger LOG = System.getLogger(ClientStream.class.getName());
    private static final int UNHANDLED_BYTES = 256 << 10;
    private static final int UNSENT_BYTES = 16 << 20;

    /** What a frame costs beyond its content, so that empty ones count too. */
    private static final int FRAME_OVERHEAD = 64;

    private final Engine engine;
    private final ServerCallStreamObserver<CoordinatorFrame> call;

    private final Deque<CoordinatorFrame> unsent = new ArrayDeque<>();
    private int unhandledBytes;
    private long unsentBytes;
    private boolean ended;

    private ClientStream(Engine engine, ServerCallStreamObserver<CoordinatorFrame> call) {
        this.engine = engine;
        this.call = call;
    }

    static ClientStream open(Engine engine, ServerCallStreamObserver<CoordinatorFrame> call) {
        ClientStream stream = new ClientStream(engine, call);
        call.disableAutoRequest();
        call.setOnReadyHandler(stream::sendWhatFits);
        call.setOnCancelHandler(() -> stream.fail(Status.CANCELLED));
        engine.opened(stream);
        call.request(1);
        return stream;
    }

    @Override
    public void onNext(ClientFrame frame) {
        int cost = frame.getSerializedSize() + FRAME_OVERHEAD;
        unhandledBytes += cost;
        boolean readOn = unhandledBytes < UNHANDLED_BYTES;
        engine.received(this, frame, () -> {
            unhandledBytes -= cost;
            if (!readOn) {
                call.request(1);
            }
        });
        if (readOn) {
            call.request(1);
        }
    }

    @Override
    public void onError(Throwable cause) {
        engine.closed(this);
    }

    @Override
    public void onCompleted() {
        engine.closed(this);
    }

    @Override
    public void send(CoordinatorFrame frame) {
        if (ended) {
            return;
        }
        unsent.add(frame);
        unsentBytes += frame.getSerializedSize() + FRAME_OVERHEAD;
        sendWhatFits();
        if (unsentBytes > UNSENT_BYTES) {
            String reason = "The client left more than " + (UNSENT_BYTES >> 20) + " MiB unread and is disconnected.";
            LOG.log(Level.WARNING, reason);
            fail(Status.RESOURCE_EXHAUSTED.withDescription(reason));
        }
    }

    @Override
    public void close() {
        if (!ended) {
            unsent.forEach(call::onNext);
            end();
            call.onCompleted();
        }
    }

    void turnAway(Refusal refusal) {
        send(CoordinatorFrame.newBuilder()
                .addMessages(CoordinatorMessage.newBuilder()
                        .setWelcome(Welcome.newBuilder().setRefusal(refusal)))
                .build());
        close();
    }

    void fail(Status status) {
        if (!ended) {
            end();
            call.onError(status.asException());
        }
    }

    private void end() {
        ended = true;
        unsent.clear();
        unsentBytes = 0;
        engine.closed(this);
    }

    private void sendWhatFits() {
        while (!unsent.isEmpty() && call.isReady()) {
            CoordinatorFrame frame = unsent.remove();
            unsentBytes -= frame.getSerializedSize() + FRAME_OVERHEAD;
            call.onNext(frame);
        }
    }
}
