package io.afterimage.coordinator.internal.http;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.afterimage.coordinator.internal.signals.Json;
import io.afterimage.coordinator.internal.signals.Metrics;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Decides who answers a request. It runs on the port's one thread, and never blocks. */
public final class Routes {
    private static final Pattern API = Pattern.compile("/api/v1(/[\\w-]+)+/?");
    private static final Pattern FILE = Pattern.compile("/([a-z-]+/)?[a-z-]+\\.(html|css|js|svg)");
    private static final Map<String, String> TYPES = Map.of(
            "html", "text/html; charset=utf-8",
            "css", "text/css; charset=utf-8",
            "js", "text/javascript; charset=utf-8",
            "svg", "image/svg+xml");

    private record Health(String status, List<Check> checks) {}

    private record Check(String name, String status, Map<String, String> data) {}

    private final Supplier<String> notReadyBecause;
    private final BooleanSupplier alive;
    private final Supplier<CompletableFuture<String>> metrics;
    private final Relay relay;
    private CompletableFuture<String> scrape = completedFuture("");

    public Routes(
            Supplier<String> notReadyBecause,
            BooleanSupplier alive,
            Supplier<CompletableFuture<String>> metrics,
            Relay relay) {
        this.notReadyBecause = notReadyBecause;
        this.alive = alive;
        this.metrics = metrics;
        this.relay = relay;
    }

    CompletableFuture<Reply> answer(Request request) {
        if (API.matcher(request.path()).matches()) {
            return request.comesFromAnotherSite()
                    ? completedFuture(Reply.problem(403, "CROSS_SITE", "The API takes no requests from other sites."))
                    : relay.toApi(request);
        }
        if (!request.onlyReads()) {
            return completedFuture(Reply.notFound());
        }
        return switch (request.path()) {
            case "/health", "/health/ready" -> completedFuture(health(notReadyBecause.get()));
            case "/health/live" -> completedFuture(health(alive.getAsBoolean() ? "" : "The coordinator has stopped."));
            case "/health/started" -> completedFuture(health(""));
            case "/metrics" -> scrape().thenApply(text -> Reply.text(200, Metrics.CONTENT_TYPE, text));
            case "/openapi" -> relay.toOpenApi(request);
            case "/" -> {
                // Liberty starts while the visitor looks for the password.
                relay.prepare();
                yield completedFuture(file("/index.html"));
            }
            default -> completedFuture(file(request.path()));
        };
    }

    /** Callers share a reading that is under way, so that no queue of them can form. */
    private CompletableFuture<String> scrape() {
        if (scrape.isDone()) {
            scrape = metrics.get();
        }
        return scrape;
    }

    /** In the format of MicroProfile Health. */
    private static Reply health(String downBecause) {
        boolean up = downBecause.isEmpty();
        String status = up ? "UP" : "DOWN";
        Check check = new Check("afterimage-coordinator", status, up ? Map.of() : Map.of("reason", downBecause));
        return Reply.text(up ? 200 : 503, Reply.JSON, Json.write(new Health(status, List.of(check))));
    }

    private static Reply file(String path) {
        Matcher name = FILE.matcher(path);
        try (InputStream content = name.matches() ? Routes.class.getResourceAsStream("/console" + path) : null) {
            return content == null
                    ? Reply.notFound()
                    : new Reply(200, requireNonNull(TYPES.get(name.group(2))), ByteBuffer.wrap(content.readAllBytes()));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
