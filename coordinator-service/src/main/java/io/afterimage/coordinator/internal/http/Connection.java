package io.afterimage.coordinator.internal.http;

import static java.util.Objects.requireNonNullElse;

import io.afterimage.coordinator.internal.operations.OperationRefused;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.DateFormatter;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Date;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

/** One caller's connection, with one request at a time. It belongs to the port's thread. */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write or close leaves nothing to do.
final class Connection extends SimpleChannelInboundHandler<FullHttpRequest> {
    private static final Logger LOG = System.getLogger(Connection.class.getName());
    private static final int PATIENCE_SECONDS = 30;

    /** Nothing from elsewhere, no inline code, and no way for a script to turn a string into markup. */
    private static final String POLICY = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self';"
            + " connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none';"
            + " require-trusted-types-for 'script'; trusted-types 'none'";

    private final Routes routes;
    private Future<?> deadline = CompletableFuture.completedFuture(null);
    private boolean busy;

    Connection(Routes routes) {
        this.routes = routes;
    }

    @Override
    public void channelActive(ChannelHandlerContext context) {
        awaitRequest(context);
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        deadline.cancel(false);
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        LOG.log(Level.DEBUG, "An HTTP connection failed.", cause);
        context.close();
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, FullHttpRequest request) {
        if (busy || !context.channel().isWritable()) {
            // It does not wait for its answers, or does not read them.
            context.close();
            return;
        }
        busy = true;
        deadline.cancel(false);
        boolean keepAlive = request.decoderResult().isSuccess() && HttpUtil.isKeepAlive(request);
        answer(request)
                .exceptionally(Connection::failure)
                .thenAcceptAsync(reply -> send(context, reply, keepAlive), context.executor());
    }

    private CompletableFuture<Reply> answer(FullHttpRequest request) {
        try {
            if (request.decoderResult().isSuccess()) {
                return routes.answer(new Request(
                        request.method().name(),
                        new URI(request.uri()),
                        request.headers(),
                        ByteBuffer.wrap(ByteBufUtil.getBytes(request.content()))));
            }
        } catch (URISyntaxException | IllegalArgumentException e) {
            // Its message may repeat a header, and so a password.
        } catch (RuntimeException e) {
            return CompletableFuture.failedFuture(e);
        }
        return CompletableFuture.completedFuture(
                Reply.problem(400, "MALFORMED", "The request's line or headers are not valid HTTP, or are too long."));
    }

    private static Reply failure(Throwable failure) {
        Throwable cause =
                failure instanceof CompletionException ? requireNonNullElse(failure.getCause(), failure) : failure;
        return cause instanceof OperationRefused
                ? Reply.problem(503, "UNAVAILABLE", String.valueOf(cause.getMessage()))
                : Reply.problem(504, "UNANSWERED", "No answer came: " + cause);
    }

    private void send(ChannelHandlerContext context, Reply reply, boolean keepAlive) {
        FullHttpResponse response = new DefaultFullHttpResponse(
                HttpVersion.HTTP_1_1, HttpResponseStatus.valueOf(reply.status()), Unpooled.wrappedBuffer(reply.body()));
        response.headers()
                .set("Content-Type", reply.contentType())
                .setInt("Content-Length", reply.body().remaining())
                .set("Date", DateFormatter.format(Date.from(Instant.now())))
                .set("Cache-Control", "no-store")
                .set("Content-Security-Policy", POLICY)
                .set("X-Content-Type-Options", "nosniff")
                .set("Referrer-Policy", "same-origin")
                .set("Connection", keepAlive ? "keep-alive" : "close");
        if (reply.status() == 401) {
            // Never Basic: a browser would remember that password, and add it to requests by itself.
            response.headers().set("WWW-Authenticate", "Bearer realm=\"afterimage\"");
        }
        awaitRequest(context);
        context.writeAndFlush(response).addListener(written -> {
            busy = false;
            if (!keepAlive) {
                context.close();
            }
        });
    }

    private void awaitRequest(ChannelHandlerContext context) {
        deadline = context.executor().schedule(() -> context.close(), PATIENCE_SECONDS, TimeUnit.SECONDS);
    }
}
