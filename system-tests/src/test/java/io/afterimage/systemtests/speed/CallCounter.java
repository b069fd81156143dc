package io.afterimage.systemtests.speed;

import io.afterimage.protocol.internal.ClientFrame;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.CoordinatorFrame;
import io.afterimage.protocol.internal.CoordinatorGrpc;
import io.grpc.ManagedChannel;
import io.grpc.Server;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.concurrent.atomic.AtomicInteger;

/** A relay to a coordinator that counts the requests which want an answer. */
final class CallCounter extends CoordinatorGrpc.CoordinatorImplBase implements AutoCloseable {
    private final AtomicInteger calls = new AtomicInteger();
    private final ManagedChannel channel;
    private final Server server;

    CallCounter(int coordinatorPort) throws IOException {
        InetAddress loopback = InetAddress.getLoopbackAddress();
        channel = NettyChannelBuilder.forAddress(new InetSocketAddress(loopback, coordinatorPort))
                .usePlaintext()
                .build();
        server = NettyServerBuilder.forAddress(new InetSocketAddress(loopback, 0))
                .addService(this)
                .build()
                .start();
    }

    String address() {
        return "127.0.0.1:" + server.getPort();
    }

    int take() {
        return calls.getAndSet(0);
    }

    @Override
    public StreamObserver<ClientFrame> session(StreamObserver<CoordinatorFrame> client) {
        StreamObserver<ClientFrame> coordinator =
                CoordinatorGrpc.newStub(channel).session(client);
        return new StreamObserver<>() {
            @Override
            public void onNext(ClientFrame frame) {
                for (ClientMessage message : frame.getMessagesList()) {
                    calls.addAndGet(message.getRequestId() == 0 ? 0 : 1);
                }
                coordinator.onNext(frame);
            }

            @Override
            public void onError(Throwable failure) {
                coordinator.onError(failure);
            }

            @Override
            public void onCompleted() {
                coordinator.onCompleted();
            }
        };
    }

    @Override
    public void close() {
        server.shutdownNow();
        channel.shutdownNow();
    }
}
