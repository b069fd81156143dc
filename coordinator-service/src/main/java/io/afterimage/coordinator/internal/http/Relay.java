package io.afterimage.coordinator.internal.http;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.afterimage.coordinator.internal.access.Authorization;
import io.afterimage.coordinator.internal.launcher.Backend;
import io.afterimage.coordinator.internal.settings.Setting;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Passes requests on to Open Liberty, and holds them while it starts. Thread-safe. */
public final class Relay {
    private static final int IN_FLIGHT = 32;

    private final Supplier<CompletableFuture<URI>> liberty;
    private final String secret;
    private final boolean takesJwt;
    private final Semaphore room = new Semaphore(IN_FLIGHT);
    private @Nullable HttpClient client;

    /** The first call of {@code liberty} starts it. */
    public Relay(Supplier<CompletableFuture<URI>> liberty, String secret, boolean takesJwt) {
        this.liberty = liberty;
        this.secret = secret;
        this.takesJwt = takesJwt;
    }

    public void prepare() {
        var unused = liberty.get();
    }

    CompletableFuture<Reply> toApi(Request request) {
        Authorization authorization = Authorization.parse(request.headers().get("Authorization"));
        if (!authorization.isWellFormed()) {
            return completedFuture(
                    Reply.unauthenticated("Send a user and a password with HTTP Basic, or a JWT as a Bearer token."));
        }
        if (!authorization.scheme().equals(Authorization.BEARER)) {
            return send(request, "");
        }
        // An application has one way to sign in, so a second copy of the API takes the tokens.
        return takesJwt
                ? send(request, "/bearer")
                : completedFuture(Reply.unauthenticated(
                        "This coordinator takes no JWT. Set " + Setting.JWT_KEY.key() + ", or send a password."));
    }

    CompletableFuture<Reply> toOpenApi(Request request) {
        return send(request, "");
    }

    private CompletableFuture<Reply> send(Request request, String prefix) {
        HttpRequest.Builder copy = copy(request);
        String query = request.uri().getRawQuery();
        String target = prefix + request.path() + (query == null ? "" : "?" + query);
        if (!room.tryAcquire()) {
            return completedFuture(
                    Reply.problem(503, "UNAVAILABLE", IN_FLIGHT + " requests are under way already. Try again."));
        }
        return liberty.get()
                .thenCompose(base -> client().sendAsync(
                                copy.uri(base.resolve(target)).build(), HttpResponse.BodyHandlers.ofByteArray()))
                .thenApply(Relay::replyOf)
                .orTimeout(5, TimeUnit.MINUTES)
                .whenComplete((reply, failure) -> room.release());
    }

    private HttpRequest.Builder copy(Request request) {
        HttpRequest.Builder copy = HttpRequest.newBuilder()
                .method(request.method(), HttpRequest.BodyPublishers.ofByteArray(bytesOf(request.body())))
                .header(Backend.SECRET_HEADER, secret);
        for (String name : List.of("Authorization", "Accept")) {
            String value = request.headers().get(name);
            if (value != null) {
                copy.header(name, value);
            }
        }
        boolean empty = !request.body().hasRemaining();
        return copy.header(
                "Content-Type", empty ? Reply.JSON : request.headers().get("Content-Type", Reply.JSON));
    }

    private static byte[] bytesOf(ByteBuffer buffer) {
        byte[] bytes = new byte[buffer.remaining()];
        buffer.duplicate().get(bytes);
        return bytes;
    }

    /** The container's own refusals are pages, and get the API's form here. */
    private static Reply replyOf(HttpResponse<byte[]> response) {
        int status = response.statusCode();
        String type = response.headers().firstValue("Content-Type").orElse("text/plain");
        if (status < 400 || type.startsWith(Reply.JSON)) {
            return new Reply(status, type, ByteBuffer.wrap(response.body()));
        }
        return switch (status) {
            case 401 -> Reply.unauthenticated("The password or the token is wrong, or has expired.");
            case 403 -> Reply.problem(403, "FORBIDDEN", "The token's groups include neither viewer nor operator.");
            case 404 -> Reply.notFound();
            default ->
                Reply.problem(
                        status,
                        status < 500 ? "MALFORMED" : "INTERNAL",
                        "The request failed with status " + status + ".");
        };
    }

    private synchronized HttpClient client() {
        if (client == null) {
            client = HttpClient.newBuilder()
                    .version(HttpClient.Version.HTTP_1_1)
                    .proxy(HttpClient.Builder.NO_PROXY)
                    .build();
        }
        return client;
    }
}
