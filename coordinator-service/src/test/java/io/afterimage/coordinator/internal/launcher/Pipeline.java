package io.afterimage.coordinator.internal.launcher;

import static io.afterimage.coordinator.internal.testing.Messages.KEY;
import static io.afterimage.coordinator.internal.testing.Messages.forgotten;
import static io.afterimage.coordinator.internal.testing.Messages.hello;
import static io.afterimage.coordinator.internal.testing.Messages.message;
import static io.afterimage.coordinator.internal.testing.Messages.serve;
import static io.afterimage.coordinator.internal.testing.Messages.xid;
import static io.afterimage.protocol.internal.BranchKind.BRANCH_KIND_AT;
import static io.afterimage.protocol.internal.LockMode.LOCK_MODE_WRITE;
import static io.afterimage.protocol.internal.Stance.STANCE_HOLDING;

import com.google.protobuf.ByteString;
import io.afterimage.protocol.internal.Acquire;
import io.afterimage.protocol.internal.Begin;
import io.afterimage.protocol.internal.Branch;
import io.afterimage.protocol.internal.ClientFrame;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.CoordinatorFrame;
import io.afterimage.protocol.internal.CoordinatorGrpc;
import io.afterimage.protocol.internal.CoordinatorMessage;
import io.afterimage.protocol.internal.End;
import io.afterimage.protocol.internal.LockGroup;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.stub.StreamObserver;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;

/** Keeps many two-branch transactions under way on one stream. Each step waits for the reply to the one before. */
final class Pipeline implements StreamObserver<CoordinatorFrame>, AutoCloseable {
    private static final List<String> RESOURCES = List.of("from", "to");

    private static final int STEPS = 3;

    final AtomicLong completed = new AtomicLong();
    final CompletableFuture<Void> finished = new CompletableFuture<>();

    private final ManagedChannel channel;
    private final StreamObserver<ClientFrame> requests;
    private final int underWay;
    private final long count;
    private final long end;
    private final int locksPerBranch;
    private final boolean commit;
    private long next;

    Pipeline(int port, int underWay, long first, long count, int locksPerBranch, boolean commit) {
        this.underWay = underWay;
        this.next = first;
        this.count = count;
        this.end = first + count;
        this.locksPerBranch = locksPerBranch;
        this.commit = commit;
        channel = Grpc.newChannelBuilderForAddress("127.0.0.1", port, InsecureChannelCredentials.create())
                .proxyDetector(address -> null)
                .directExecutor()
                .build();
        synchronized (this) {
            requests = CoordinatorGrpc.newStub(channel).session(this);
            requests.onNext(ClientFrame.newBuilder()
                    .addMessages(message(0, hello("pipeline " + first)))
                    .build());
        }
    }

    @Override
    public synchronized void onNext(CoordinatorFrame frame) {
        ClientFrame.Builder out = ClientFrame.newBuilder();
        for (CoordinatorMessage in : frame.getMessagesList()) {
            if (in.getWelcome().hasRefusal() || in.getReply().hasRefusal()) {
                onError(new AssertionError(in.toString()));
            } else if (in.hasWelcome()) {
                RESOURCES.forEach(resource -> out.addMessages(message(0, serve(resource))));
                IntStream.range(0, underWay).forEach(i -> beginNext(out, frame.getNowMillis()));
            } else if (in.hasForgetBranches()) {
                out.addMessages(message(0, forgotten(in.getForgetBranches())));
            } else {
                proceed(in.getReply().getRequestId(), out, frame.getNowMillis());
            }
        }
        if (out.getMessagesCount() > 0) {
            requests.onNext(out.build());
        }
    }

    @Override
    public void onError(Throwable cause) {
        finished.completeExceptionally(cause);
    }

    @Override
    public void onCompleted() {
        onError(new AssertionError("The coordinator ended the stream."));
    }

    @Override
    public void close() {
        channel.shutdownNow();
    }

    private void proceed(long requestId, ClientFrame.Builder out, long now) {
        long transaction = requestId / STEPS;
        ClientMessage.Builder step = ClientMessage.newBuilder().setRequestId(requestId + 1);
        if (requestId % STEPS == 0) {
            out.addMessages(step.setAcquire(branchOf(transaction, 1)));
        } else if (requestId % STEPS == 1 && commit) {
            out.addMessages(step.setEnd(End.newBuilder()
                    .setXid(xid(transaction))
                    .setInitiatorKey(KEY)
                    .setCommit(true)));
        } else {
            if (completed.incrementAndGet() == count) {
                finished.complete(null);
            }
            beginNext(out, now);
        }
    }

    private void beginNext(ClientFrame.Builder out, long now) {
        if (next < end) {
            Begin.Builder begin = Begin.newBuilder()
                    .setXid(xid(next))
                    .setName("transfer")
                    .setInitiatorKey(KEY)
                    .setSentAtMillis(now)
                    .setTimeoutMillis(3_600_000);
            out.addMessages(ClientMessage.newBuilder()
                    .setRequestId(next * STEPS)
                    .setAcquire(branchOf(next, 0).setBegin(begin)));
            next++;
        }
    }

    private Acquire.Builder branchOf(long transaction, int branch) {
        LockGroup.Builder locks = LockGroup.newBuilder()
                .setSchema("bank")
                .setTable("account")
                .addKeyColumns("id")
                .setMode(LOCK_MODE_WRITE);
        for (int i = 0; i < locksPerBranch; i++) {
            locks.addValues(ByteString.copyFrom(
                    ByteBuffer.allocate(16).putLong(i).putLong(transaction).array()));
        }
        return Acquire.newBuilder()
                .setXid(xid(transaction))
                .setResource(RESOURCES.get(branch))
                .setStance(STANCE_HOLDING)
                .addLocks(locks)
                .setBranch(Branch.newBuilder().setId(branch).setKind(BRANCH_KIND_AT));
    }
}
