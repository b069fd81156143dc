package io.afterimage.coordinator.internal.testing;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.Message;
import io.afterimage.protocol.internal.Begin;
import io.afterimage.protocol.internal.ClientFrame;
import io.afterimage.protocol.internal.CoordinatorFrame;
import io.afterimage.protocol.internal.CoordinatorGrpc;
import io.afterimage.protocol.internal.CoordinatorMessage;
import io.afterimage.protocol.internal.Hello;
import io.afterimage.protocol.internal.Refusal;
import io.afterimage.protocol.internal.Reply;
import io.afterimage.protocol.internal.Status;
import io.afterimage.protocol.internal.Welcome;
import io.grpc.ChannelCredentials;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.stub.ClientCallStreamObserver;
import io.grpc.stub.ClientResponseObserver;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** Speaks the protocol over a real connection to loopback. */
public final class WireClient implements AutoCloseable, ClientResponseObserver<ClientFrame, CoordinatorFrame> {
    public static final int PATIENCE_SECONDS = 60;

    public final CompletableFuture<io.grpc.Status> ended = new CompletableFuture<>();
    public final BlockingQueue<CoordinatorMessage> orders = new LinkedBlockingQueue<>();

    private final CompletableFuture<Welcome> welcome = new CompletableFuture<>();
    private final Map<Long, CompletableFuture<Reply>> replies = new ConcurrentHashMap<>();
    private final AtomicLong lastRequest = new AtomicLong();
    private final ManagedChannel channel;
    private ClientCallStreamObserver<ClientFrame> call;
    private volatile boolean reading = true;
    private volatile long now;

    public WireClient(int port) {
        this(port, InsecureChannelCredentials.create(), Messages.hello("test"));
    }

    public WireClient(int port, ChannelCredentials credentials, Hello.Builder hello) {
        this(port, credentials, hello, "identity");
    }

    public WireClient(int port, ChannelCredentials credentials, Hello.Builder hello, String compression) {
        channel = Grpc.newChannelBuilderForAddress("127.0.0.1", port, credentials)
                .proxyDetector(address -> null)
                .directExecutor()
                .build();
        CoordinatorGrpc.newStub(channel).withCompression(compression).session(this);
        write(ClientFrame.newBuilder().addMessages(Messages.message(0, hello)).build());
    }

    public Welcome welcome() {
        return within(welcome);
    }

    public Begin.Builder begin(long transaction) {
        welcome();
        return Messages.begin(transaction, now).setTimeoutMillis(600_000);
    }

    public CompletableFuture<Reply> send(Message.Builder body) {
        long id = lastRequest.incrementAndGet();
        CompletableFuture<Reply> reply = new CompletableFuture<>();
        replies.put(id, reply);
        if (ended.isDone()) {
            reply.completeExceptionally(ended.join().asException());
        }
        write(ClientFrame.newBuilder().addMessages(Messages.message(id, body)).build());
        return reply;
    }

    public Reply ask(Message.Builder body) {
        return within(send(body));
    }

    public Reply succeed(Message.Builder body) {
        Reply reply = ask(body);
        assertThat(reply.getRefusal()).isEqualTo(Refusal.getDefaultInstance());
        return reply;
    }

    public Status statusOf(long transaction) {
        return succeed(Messages.inquire(transaction)).getState().getStatus();
    }

    public CoordinatorMessage nextOrder() throws InterruptedException {
        return requireNonNull(orders.poll(PATIENCE_SECONDS, TimeUnit.SECONDS), "no order came");
    }

    public synchronized void write(ClientFrame frame) {
        call.onNext(frame);
    }

    public void stopReading() {
        reading = false;
    }

    public void resumeReading() {
        reading = true;
        call.request(1);
    }

    public static <T> T within(CompletableFuture<T> future) {
        return future.orTimeout(PATIENCE_SECONDS, TimeUnit.SECONDS).join();
    }

    @Override
    public void beforeStart(ClientCallStreamObserver<ClientFrame> started) {
        call = started;
        call.disableAutoRequestWithInitial(1);
    }

    @Override
    public void onNext(CoordinatorFrame frame) {
        now = frame.getNowMillis();
        for (CoordinatorMessage message : frame.getMessagesList()) {
            if (message.hasWelcome()) {
                welcome.complete(message.getWelcome());
            } else if (!message.hasReply()) {
                orders.add(message);
            } else if (replies.containsKey(message.getReply().getRequestId())) {
                replies.remove(message.getReply().getRequestId()).complete(message.getReply());
            }
        }
        if (reading) {
            call.request(1);
        }
    }

    @Override
    public void onError(Throwable cause) {
        ended.complete(io.grpc.Status.fromThrowable(cause));
        welcome.completeExceptionally(cause);
        replies.values().forEach(reply -> reply.completeExceptionally(cause));
    }

    @Override
    public void onCompleted() {
        onError(io.grpc.Status.OK.asException());
    }

    @Override
    public void close() {
        channel.shutdownNow();
    }
}
