package io.afterimage.operationstests;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.afterimage.protocol.internal.Acquire;
import io.afterimage.protocol.internal.Begin;
import io.afterimage.protocol.internal.Branch;
import io.afterimage.protocol.internal.BranchKind;
import io.afterimage.protocol.internal.ClientFrame;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.CoordinatorFrame;
import io.afterimage.protocol.internal.CoordinatorGrpc;
import io.afterimage.protocol.internal.CoordinatorMessage;
import io.afterimage.protocol.internal.Hello;
import io.afterimage.protocol.internal.LockGroup;
import io.afterimage.protocol.internal.LockMode;
import io.afterimage.protocol.internal.Stance;
import io.afterimage.testsupport.Ports;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.stub.StreamObserver;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** Opens transactions straight through the protocol, for an application that then goes away and finishes nothing. */
final class Crowd implements StreamObserver<CoordinatorFrame> {
    private static final int PER_FRAME = 2000;
    private static final AtomicLong LAST = new AtomicLong();
    private static boolean gathered;

    private final BlockingQueue<CoordinatorMessage> answers = new LinkedBlockingQueue<>();
    private volatile long now;

    private Crowd() {}

    /** Opens 100,000 named crowd, once. They stay, so the tests that follow run among them. */
    static synchronized void gather() throws InterruptedException {
        if (!gathered) {
            open("crowd", BranchKind.BRANCH_KIND_AT, 100_000);
            gathered = true;
        }
    }

    /** Each has one branch, on a resource of the same name. Returns the last XID. */
    static String open(String name, BranchKind kind, int count) throws InterruptedException {
        ManagedChannel channel = Grpc.newChannelBuilderForAddress(
                        Ports.LOOPBACK, Site.get().coordinator.port(), InsecureChannelCredentials.create())
                .proxyDetector(address -> null)
                .build();
        try {
            Crowd crowd = new Crowd();
            StreamObserver<ClientFrame> stream =
                    CoordinatorGrpc.newStub(channel).session(crowd);
            Hello.Builder hello = Hello.newBuilder()
                    .setLowestVersion(1)
                    .setHighestVersion(1)
                    .setClientId(name)
                    .setClientName(name);
            stream.onNext(ClientFrame.newBuilder()
                    .addMessages(ClientMessage.newBuilder().setHello(hello))
                    .build());
            crowd.now = crowd.next().getWelcome().getNowMillis();
            for (int left = count; left > 0; left -= PER_FRAME) {
                ClientFrame.Builder frame = ClientFrame.newBuilder();
                while (frame.getMessagesCount() < Math.min(left, PER_FRAME)) {
                    frame.addMessages(crowd.branch(name, kind, LAST.incrementAndGet()));
                }
                stream.onNext(frame.build());
                for (int i = 0; i < frame.getMessagesCount(); i++) {
                    assertThat(crowd.next().getReply().getRefusal().getMessage())
                            .isEmpty();
                }
            }
            return xid(LAST.get());
        } finally {
            channel.shutdownNow();
        }
    }

    private ClientMessage.Builder branch(String name, BranchKind kind, long number) {
        Acquire.Builder acquire = Acquire.newBuilder()
                .setXid(xid(number))
                .setResource(name)
                .setStance(Stance.STANCE_HOLDING)
                .setBegin(Begin.newBuilder()
                        .setXid(xid(number))
                        .setName(name)
                        .setTimeoutMillis(3_600_000)
                        .setInitiatorKey(ByteString.copyFromUtf8("sixteen or more bytes"))
                        .setSentAtMillis(now))
                .setBranch(Branch.newBuilder().setId(-number).setKind(kind));
        if (kind == BranchKind.BRANCH_KIND_AT) {
            acquire.addLocks(LockGroup.newBuilder()
                    .setTable("seat")
                    .addKeyColumns("id")
                    .setMode(LockMode.LOCK_MODE_WRITE)
                    .addValues(ByteString.copyFromUtf8(Long.toString(number))));
        } else if (kind != BranchKind.BRANCH_KIND_XA) {
            acquire.getBranchBuilder().setAction("Payments.reserve");
        }
        return ClientMessage.newBuilder().setRequestId(number).setAcquire(acquire);
    }

    private static String xid(long number) {
        String digits = Long.toString(number);
        return "0".repeat(26 - digits.length()) + digits;
    }

    private CoordinatorMessage next() throws InterruptedException {
        return requireNonNull(answers.poll(Site.PATIENCE.toSeconds(), TimeUnit.SECONDS), "no answer came");
    }

    @Override
    public void onNext(CoordinatorFrame frame) {
        now = frame.getNowMillis();
        answers.addAll(frame.getMessagesList());
    }

    @Override
    public void onError(Throwable failure) {}

    @Override
    public void onCompleted() {}
}
