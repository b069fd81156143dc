package io.afterimage.client.internal.link;

import io.afterimage.protocol.internal.ClientFrame;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.CoordinatorFrame;
import io.afterimage.protocol.internal.CoordinatorGrpc;
import io.afterimage.protocol.internal.CoordinatorMessage;
import io.afterimage.protocol.internal.Reply;
import io.afterimage.protocol.internal.Welcome;
import io.afterimage.protocol.internal.Withdraw;
import io.grpc.ManagedChannel;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.net.ConnectException;
import java.net.NoRouteToHostException;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * One stream, from Hello to its end. Only the network thread writes to it, and whatever was queued meanwhile leaves in one
 * frame. Replies wake their callers straight from that thread. Thread-safe.
 */
public final class Session {
    /** With one more message of at most a MiB, a frame stays under its limit. */
    private static final int FULL_FRAME = 2 << 20;

    private final ManagedChannel channel;
    private final Executor network;
    private final Inbox inbox;
    private final CoordinatorClock clock;
    private final Queue<ClientMessage> outbox = new ConcurrentLinkedQueue<>();
    private final AtomicBoolean flushDue = new AtomicBoolean();
    private final AtomicLong lastRequestId = new AtomicLong();
    private final Map<Long, CompletableFuture<Reply>> unanswered = new ConcurrentHashMap<>();
    private final CompletableFuture<Welcome> welcome = new CompletableFuture<>();
    private final CompletableFuture<String> end = new CompletableFuture<>();
    private final AtomicBoolean heard = new AtomicBoolean();
    private @Nullable StreamObserver<ClientFrame> stream;
    private boolean halfClosed;
    private volatile boolean serverMet;

    Session(ManagedChannel channel, Executor network, Inbox inbox, CoordinatorClock clock) {
        this.clock = clock;
        this.channel = channel;
        this.network = network;
        this.inbox = inbox;
    }

    /** Sends a message that wants no reply. It is lost if the stream ends. */
    public void tell(ClientMessage.Builder message) {
        outbox.add(message.build());
        if (flushDue.compareAndSet(false, true)) {
            onNetworkThread(this::flush);
        }
    }

    /** Gives the message its request id and sends it. The result fails if the stream ends first. */
    public CompletableFuture<Reply> ask(ClientMessage.Builder message) {
        long id = lastRequestId.incrementAndGet();
        CompletableFuture<Reply> reply = new CompletableFuture<>();
        unanswered.put(id, reply);
        tell(message.setRequestId(id));
        if (isOver()) {
            failUnanswered();
        }
        return reply;
    }

    void withdraw(long requestId) {
        tell(ClientMessage.newBuilder().setWithdraw(Withdraw.newBuilder().setRequestId(requestId)));
    }

    void stopWaitingFor(long requestId) {
        unanswered.remove(requestId);
    }

    boolean hasUnanswered() {
        return !unanswered.isEmpty();
    }

    /** Whether a frame has come since the last call. */
    boolean wasHeardFrom() {
        return heard.getAndSet(false);
    }

    Future<Welcome> welcome() {
        return welcome;
    }

    /** Completes with the reason. */
    Future<String> end() {
        return end;
    }

    /** For a stream that failed: whether something took the connection. */
    boolean mayHaveMetAServer() {
        return serverMet;
    }

    boolean isOver() {
        return end.isDone();
    }

    /** Sends what is queued, and tells the coordinator that nothing will follow. */
    void sayGoodbye() {
        onNetworkThread(() -> {
            flush();
            if (stream != null && !halfClosed) {
                stream.onCompleted();
            }
            halfClosed = true;
        });
    }

    /** Ends the stream, if it has not ended, and returns the first reason given. */
    String abort(String reason) {
        if (end.complete(reason)) {
            welcome.completeExceptionally(new IOException(reason));
            failUnanswered();
            channel.shutdownNow();
        }
        return end.getNow(reason);
    }

    private void failUnanswered() {
        for (Long id : List.copyOf(unanswered.keySet())) {
            CompletableFuture<Reply> reply = unanswered.remove(id);
            if (reply != null) {
                reply.completeExceptionally(new IOException("The stream has ended."));
            }
        }
    }

    private void onNetworkThread(Runnable task) {
        try {
            network.execute(() -> {
                try {
                    task.run();
                } catch (RuntimeException e) {
                    abort(e.toString());
                }
            });
        } catch (RejectedExecutionException e) {
            abort("the client has no network thread");
        }
    }

    private void flush() {
        flushDue.set(false);
        if (isOver() || halfClosed) {
            outbox.clear();
            return;
        }
        if (stream == null) {
            stream = CoordinatorGrpc.newStub(channel).session(new Receiver());
        }
        while (!outbox.isEmpty()) {
            ClientFrame.Builder frame = ClientFrame.newBuilder();
            int size = 0;
            while (size < FULL_FRAME && !outbox.isEmpty()) {
                ClientMessage message = outbox.remove();
                size += message.getSerializedSize() + 8;
                frame.addMessages(message);
            }
            stream.onNext(frame.build());
        }
    }

    private final class Receiver implements StreamObserver<CoordinatorFrame> {

        @Override
        public void onNext(CoordinatorFrame frame) {
            heard.set(true);
            clock.set(frame.getNowMillis());
            for (CoordinatorMessage message : frame.getMessagesList()) {
                switch (message.getBodyCase()) {
                    case WELCOME -> {
                        clock.set(message.getWelcome().getNowMillis());
                        welcome.complete(message.getWelcome());
                    }
                    case REPLY -> answer(message.getReply());
                    case FINISH_BRANCH -> inbox.finish(message.getFinishBranch());
                    case FORGET_BRANCHES -> inbox.forget(message.getForgetBranches());
                    case INSPECT_BRANCH -> inbox.inspect(message.getInspectBranch());
                    case RESOLVE_BRANCH -> inbox.resolve(message.getResolveBranch());
                    case ROWS_RESTORED -> inbox.restored(message.getRowsRestored());
                    default -> {} // from a later version
                }
            }
        }

        private void answer(Reply reply) {
            CompletableFuture<Reply> waiting = unanswered.remove(reply.getRequestId());
            if (waiting != null) {
                waiting.complete(reply);
            }
        }

        @Override
        public void onError(Throwable failure) {
            Throwable root = failure;
            for (int depth = 0; depth < 10 && root.getCause() != null; depth++) {
                root = root.getCause();
            }
            serverMet = !(root instanceof ConnectException || root instanceof NoRouteToHostException);
            String message = root.getMessage();
            boolean speaksForItself = root instanceof StatusRuntimeException || root instanceof IOException;
            abort(Texts.detail(speaksForItself && message != null ? message : root.toString()));
        }

        @Override
        public void onCompleted() {
            abort("the coordinator closed the stream");
        }
    }
}
