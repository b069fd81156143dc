package io.afterimage.coordinator.internal.server;

import io.afterimage.coordinator.internal.core.Access;
import io.afterimage.coordinator.internal.journal.Journal;
import io.afterimage.coordinator.internal.operations.Operations;
import io.afterimage.coordinator.internal.settings.Ports;
import io.afterimage.coordinator.internal.settings.Setting;
import io.afterimage.coordinator.internal.settings.Settings;
import io.afterimage.coordinator.internal.settings.Tls;
import io.afterimage.coordinator.internal.settings.Tokens;
import io.afterimage.protocol.internal.ClientFrame;
import io.afterimage.protocol.internal.CoordinatorFrame;
import io.afterimage.protocol.internal.CoordinatorGrpc;
import io.grpc.InsecureServerCredentials;
import io.grpc.Server;
import io.grpc.ServerCredentials;
import io.grpc.TlsServerCredentials;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import io.netty.channel.EventLoop;
import io.netty.channel.SingleThreadIoEventLoop;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** A running coordinator: its journal, its thread and its gRPC port. Needs no container. Thread-safe. */
public final class CoordinatorServer implements AutoCloseable {
    private static final Logger LOG = System.getLogger(CoordinatorServer.class.getName());
    private static final int FRAME_BYTES = 4 << 20;

    private final EventLoop loop;
    private final Journal journal;
    private final Engine engine;
    private final Server server;
    private final Duration drainTimeout;

    private final Operations operations;

    private CoordinatorServer(EventLoop loop, Journal journal, Engine engine, Server server, Settings settings) {
        this.loop = loop;
        this.journal = journal;
        this.engine = engine;
        this.server = server;
        this.drainTimeout = settings.duration(Setting.DRAIN_TIMEOUT);
        this.operations = new EngineOperations(engine, journal, settings);
    }

    /** If the coordinator later stops by itself, {@code onFatal} is told why. It must not block. */
    public static CoordinatorServer start(Settings settings, Consumer<String> onFatal) throws IOException {
        Access access = settings.has(Setting.TOKEN_FILE) ? new Tokens(settings)::resourcesOf : Access.OPEN;
        ServerCredentials credentials = credentials(settings);
        Journal journal = Journals.open(settings);
        EventLoop loop = new SingleThreadIoEventLoop(
                null, new DefaultThreadFactory("afterimage-coordinator"), NioIoHandler.newFactory());
        try {
            Engine engine = new Engine(loop, journal, settings, access, onFatal);
            engine.recover();
            Server server = listen(loop, settings, credentials, engine);
            engine.start();
            LOG.log(
                    Level.INFO,
                    "Listening for clients on " + settings.text(Setting.HOST) + ":" + server.getPort() + ".");
            return new CoordinatorServer(loop, journal, engine, server, settings);
        } catch (IOException | RuntimeException e) {
            release(loop);
            journal.close();
            throw e;
        }
    }

    /** Empty when transactions can begin. */
    public String notReadyBecause() {
        return engine.notReadyBecause();
    }

    public Operations operations() {
        return operations;
    }

    public boolean isAlive() {
        return engine.isAlive();
    }

    /** Drains, then stops. */
    @Override
    public synchronized void close() throws IOException {
        if (loop.isShuttingDown()) {
            return;
        }
        try (journal) {
            engine.stop(drainTimeout);
            server.shutdown().awaitTermination(1, TimeUnit.SECONDS);
            server.shutdownNow().awaitTermination(5, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            server.shutdownNow();
            Thread.currentThread().interrupt();
        } finally {
            release(loop);
        }
    }

    private static void release(EventLoop loop) {
        loop.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly(5, TimeUnit.SECONDS);
    }

    private static ServerCredentials credentials(Settings settings) {
        Tls tls = new Tls(settings);
        if (!tls.isOn()) {
            return InsecureServerCredentials.create();
        }
        TlsServerCredentials.Builder credentials =
                TlsServerCredentials.newBuilder().keyManager(tls.keyManager());
        if (settings.flag(Setting.TLS_MUTUAL)) {
            credentials
                    .clientAuth(TlsServerCredentials.ClientAuth.REQUIRE)
                    .trustManager(tls.trustManager(Setting.TLS_TRUST));
        }
        return credentials.build();
    }

    private static Server listen(EventLoop loop, Settings settings, ServerCredentials credentials, Engine engine)
            throws IOException {
        NettyServerBuilder builder = NettyServerBuilder.forAddress(Ports.address(settings, Setting.PORT), credentials)
                .channelType(NioServerSocketChannel.class)
                .bossEventLoopGroup(loop)
                .workerEventLoopGroup(loop)
                .directExecutor()
                // A fixed window spares the pings that would tune it.
                .flowControlWindow(FRAME_BYTES)
                .maxInboundMessageSize(FRAME_BYTES)
                .maxConcurrentCallsPerConnection(8)
                .maxConnectionIdle(30, TimeUnit.SECONDS)
                .keepAliveTime(10, TimeUnit.SECONDS)
                .keepAliveTimeout(10, TimeUnit.SECONDS)
                .permitKeepAliveTime(1, TimeUnit.SECONDS)
                .permitKeepAliveWithoutCalls(true)
                .addService(new CoordinatorGrpc.CoordinatorImplBase() {
                    @Override
                    public StreamObserver<ClientFrame> session(StreamObserver<CoordinatorFrame> frames) {
                        return ClientStream.open(engine, (ServerCallStreamObserver<CoordinatorFrame>) frames);
                    }
                });
        try {
            return builder.build().start();
        } catch (IOException e) {
            throw Ports.cannotListen(settings, Setting.PORT, e);
        }
    }
}
