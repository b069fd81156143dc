package io.afterimage.coordinator.internal.http;

import io.afterimage.coordinator.internal.settings.Ports;
import io.afterimage.coordinator.internal.settings.Setting;
import io.afterimage.coordinator.internal.settings.Settings;
import io.afterimage.coordinator.internal.settings.Tls;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.handler.codec.http.HttpObjectAggregator;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Listens on the HTTP port, with one thread that no slow caller can hold. */
public final class HttpPort implements AutoCloseable {
    private static final int CONNECTIONS = 500;
    private static final int LINE_BYTES = 8 << 10;
    private static final int HEADER_BYTES = 32 << 10;
    private static final int BODY_BYTES = 16 << 10;

    private final EventLoopGroup thread;

    public HttpPort(Settings settings, Routes routes) throws IOException {
        SslContext tls = tls(settings);
        AtomicInteger open = new AtomicInteger();
        thread = new MultiThreadIoEventLoopGroup(
                1, new DefaultThreadFactory("afterimage-http"), NioIoHandler.newFactory());
        ChannelFuture bound = new ServerBootstrap()
                .group(thread)
                .channel(NioServerSocketChannel.class)
                .childHandler(new ChannelInitializer<SocketChannel>() {
                    @Override
                    protected void initChannel(SocketChannel channel) throws IOException {
                        var unused = channel.closeFuture().addListener(closed -> open.decrementAndGet());
                        if (open.incrementAndGet() > CONNECTIONS) {
                            unused = channel.close();
                            return;
                        }
                        if (tls != null) {
                            channel.pipeline().addLast(tls.newHandler(channel.alloc()));
                        }
                        channel.pipeline()
                                .addLast(new HttpServerCodec(LINE_BYTES, HEADER_BYTES, BODY_BYTES))
                                .addLast(new HttpObjectAggregator(BODY_BYTES))
                                .addLast(new Connection(routes));
                    }
                })
                .bind(Ports.address(settings, Setting.HTTP_PORT))
                .awaitUninterruptibly();
        if (!bound.isSuccess()) {
            close();
            throw Ports.cannotListen(settings, Setting.HTTP_PORT, bound.cause());
        }
    }

    @Override
    public void close() {
        thread.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly(5, TimeUnit.SECONDS);
    }

    private static @Nullable SslContext tls(Settings settings) throws IOException {
        Tls tls = new Tls(settings);
        if (!tls.isOn()) {
            return null;
        }
        SslContextBuilder builder =
                SslContextBuilder.forServer(tls.keyManager()).protocols("TLSv1.3", "TLSv1.2");
        if (settings.flag(Setting.TLS_MUTUAL_HTTP)) {
            builder.clientAuth(ClientAuth.REQUIRE).trustManager(tls.trustManager(Setting.TLS_TRUST));
        }
        return builder.build();
    }
}
