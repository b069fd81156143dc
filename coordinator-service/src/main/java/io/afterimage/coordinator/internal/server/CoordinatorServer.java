package io.afterimage.coordinator.internal.server;

import io.afterimage.coordinator.internal.core.Access;
import io.afterimage.coordinator.internal.journal.FileJournal;
import io.afterimage.coordinator.internal.journal.Journal;
import io.afterimage.coordinator.internal.settings.Ports;
import io.afterimage.coordinator.internal.settings.Setting;
import io.afterimage.coordinator.internal.settings.Settings;
import io.afterimage.protocol.internal.ClientFrame;
import io.afterimage.protocol.internal.CoordinatorFrame;
import io.afterimage.protocol.internal.CoordinatorGrpc;
import io.grpc.Server;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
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
    private static final long SNAPSHOT_FLOOR_BYTES = 16 << 20;

    private final Journal journal;
    private final Engine engine;
    private final Server server;
    private final Duration drainTimeout;

    private CoordinatorServer(Journal journal, Engine engine, Server server, Duration drainTimeout) {
        this.journal = journal;
        this.engine = engine;
        this.server = server;
        this.drainTimeout = drainTimeout;
    }

    /** If the coordinator later stops by itself, {@code onFatal} is told why. It must not block. */
    public static CoordinatorServer start(Settings settings, Consumer<String> onFatal) throws IOException {
        Journal journal = new FileJournal(settings.path(Setting.DATA_DIR), SNAPSHOT_FLOOR_BYTES);
        try {
            Engine engine = new Engine(journal, settings, Access.OPEN, onFatal);
            engine.recover();
            Server server = listen(settings, engine);
            engine.start();
            LOG.log(
                    Level.INFO,
                    "Listening for clients on " + settings.text(Setting.HOST) + ":" + server.getPort() + ".");
            return new CoordinatorServer(journal, engine, server, settings.duration(Setting.DRAIN_TIMEOUT));
        } catch (IOException | RuntimeException e) {
            journal.close();
            throw e;
        }
    }

    /** Empty when transactions can begin. */
    public String notReadyBecause() {
        return engine.notReadyBecause();
    }

    public boolean isAlive() {
        return engine.isAlive();
    }

    /** Drains, then stops. */
    @Override
    public void close() throws IOException {
        try (journal) {
            engine.stop(drainTimeout);
            server.shutdown().awaitTermination(1, TimeUnit.SECONDS);
            server.shutdownNow().awaitTermination(5, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            server.shutdownNow();
            Thread.currentThread().interrupt();
        }
    }

    private static Server listen(Settings settings, Engine engine) throws IOException {
        NettyServerBuilder builder = NettyServerBuilder.forAddress(Ports.address(settings, Setting.PORT))
                // The network threads only queue frames, so an executor would be one more hand-off.
                .directExecutor()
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
