package io.afterimage.client.internal.link;

import io.afterimage.client.internal.threads.Deadline;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.Hello;
import io.grpc.ManagedChannel;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.shaded.io.netty.channel.ChannelOption;
import io.grpc.netty.shaded.io.netty.channel.EventLoopGroup;
import io.grpc.netty.shaded.io.netty.channel.SingleThreadIoEventLoop;
import io.grpc.netty.shaded.io.netty.channel.nio.NioIoHandler;
import io.grpc.netty.shaded.io.netty.channel.socket.nio.NioSocketChannel;
import io.grpc.netty.shaded.io.netty.util.concurrent.GlobalEventExecutor;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.UUID;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;

/** Opens streams, all on one network thread that comes from the host. Neither gRPC nor Netty gets a pool of its own. */
final class Dialer {
    private static final int PROTOCOL_VERSION = 1;
    private static final int CONNECT_MILLIS = 2000;

    private final Inbox inbox;
    private final CoordinatorClock clock;
    private final EventLoopGroup network;
    private final String clientId = UUID.randomUUID().toString();

    Dialer(Executor threads, Inbox inbox, CoordinatorClock clock) {
        this.clock = clock;
        this.inbox = inbox;
        this.network = new SingleThreadIoEventLoop(null, threads, NioIoHandler.newFactory());
    }

    /** Starts to connect and says Hello. The server's certificate must name the address as it was configured. */
    Session dial(LinkSettings settings, Address address, InetSocketAddress resolved, String knownCoordinatorId) {
        ManagedChannel channel = NettyChannelBuilder.forAddress(resolved, settings.credentials())
                .overrideAuthority(address.toString().replace('_', '-'))
                .eventLoopGroup(network)
                .channelType(NioSocketChannel.class)
                .withOption(ChannelOption.CONNECT_TIMEOUT_MILLIS, CONNECT_MILLIS)
                // A fixed window spares the pings with which gRPC would tune it.
                .flowControlWindow(4 << 20)
                .directExecutor()
                .offloadExecutor(network)
                .disableRetry()
                .build();
        Session session = new Session(channel, network, inbox, clock);
        session.tell(ClientMessage.newBuilder()
                .setHello(Hello.newBuilder()
                        .setLowestVersion(PROTOCOL_VERSION)
                        .setHighestVersion(PROTOCOL_VERSION)
                        .setClientId(clientId)
                        .setKnownCoordinatorId(knownCoordinatorId)
                        .setClientName(settings.clientName())
                        .setToken(settings.token())));
        return session;
    }

    void close() {
        // The quiet period lets gRPC close its transport on this thread first.
        Deadline.after(Duration.ofSeconds(3)).await(network.shutdownGracefully(20, 1000, TimeUnit.MILLISECONDS));
    }

    /** Netty may report a late event on a thread of its own, which lingers for a second and holds our class loader. */
    static void awaitNettyThread() {
        try {
            GlobalEventExecutor.INSTANCE.awaitInactivity(2, TimeUnit.SECONDS);
        } catch (IllegalStateException neverStarted) {
            // Then there is none to wait for.
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
