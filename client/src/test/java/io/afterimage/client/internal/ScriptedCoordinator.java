package io.afterimage.client.internal;

import io.afterimage.protocol.internal.ClientFrame;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.CoordinatorFrame;
import io.afterimage.protocol.internal.CoordinatorGrpc;
import io.afterimage.protocol.internal.CoordinatorMessage;
import io.afterimage.protocol.internal.Refusal;
import io.afterimage.protocol.internal.RefusalCode;
import io.afterimage.protocol.internal.Reply;
import io.afterimage.protocol.internal.Status;
import io.afterimage.protocol.internal.TransactionState;
import io.afterimage.protocol.internal.Welcome;
import io.grpc.Server;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Predicate;

/** Speaks the protocol on a loopback port and answers as a test tells it to, for what a real one cannot be made to do. */
final class ScriptedCoordinator extends CoordinatorGrpc.CoordinatorImplBase implements AutoCloseable {
    final List<ClientMessage> received = new CopyOnWriteArrayList<>();
    /** Returns null to leave a request unanswered. */
    volatile Function<ClientMessage, Reply.Builder> script = ScriptedCoordinator::agree;

    volatile Welcome.Builder welcome =
            Welcome.newBuilder().setVersion(1).setCoordinatorId("journal-1").setNowMillis(1_000_000);

    private final Server server;
    private final int port;
    private StreamObserver<CoordinatorFrame> client;

    ScriptedCoordinator() throws IOException {
        server = NettyServerBuilder.forAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
                .addService(this)
                .build()
                .start();
        port = server.getPort();
    }

    static Reply.Builder agree(ClientMessage message) {
        if (message.hasEnd()) {
            return state(message.getEnd().getCommit() ? Status.STATUS_COMMITTED : Status.STATUS_ROLLED_BACK);
        }
        return Reply.newBuilder();
    }

    static Reply.Builder state(Status status) {
        return Reply.newBuilder().setState(TransactionState.newBuilder().setStatus(status));
    }

    static Reply.Builder refusal(RefusalCode code) {
        return Reply.newBuilder().setRefusal(Refusal.newBuilder().setCode(code).setMessage(code.name()));
    }

    /** Answers the next request of a kind otherwise, once. */
    void once(Predicate<ClientMessage> kind, Function<ClientMessage, Reply.Builder> answer) {
        Function<ClientMessage, Reply.Builder> before = script;
        AtomicBoolean spent = new AtomicBoolean();
        script = message -> (kind.test(message) && !spent.getAndSet(true) ? answer : before).apply(message);
    }

    List<ClientMessage> received(Predicate<ClientMessage> kind) {
        return received.stream().filter(kind).toList();
    }

    String address() {
        return "127.0.0.1:" + port;
    }

    synchronized void send(CoordinatorMessage.Builder message) {
        if (client != null) {
            client.onNext(CoordinatorFrame.newBuilder().addMessages(message).build());
        }
    }

    /** Returns no reply, for use in a script. */
    synchronized Reply.Builder hangUp() {
        if (client != null) {
            client.onCompleted();
            client = null;
        }
        return null;
    }

    @Override
    public synchronized StreamObserver<ClientFrame> session(StreamObserver<CoordinatorFrame> frames) {
        client = frames;
        return new StreamObserver<>() {
            @Override
            public void onNext(ClientFrame frame) {
                frame.getMessagesList().forEach(ScriptedCoordinator.this::handle);
            }

            @Override
            public void onError(Throwable failure) {}

            @Override
            public void onCompleted() {
                hangUp();
            }
        };
    }

    private void handle(ClientMessage message) {
        received.add(message);
        if (message.hasHello()) {
            send(CoordinatorMessage.newBuilder().setWelcome(welcome));
            return;
        }
        Reply.Builder reply = script.apply(message);
        if (reply != null && message.getRequestId() != 0) {
            send(CoordinatorMessage.newBuilder().setReply(reply.setRequestId(message.getRequestId())));
        }
    }

    @Override
    public void close() {
        server.shutdownNow();
    }
}
