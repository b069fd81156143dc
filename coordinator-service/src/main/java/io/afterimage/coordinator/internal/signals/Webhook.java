package io.afterimage.coordinator.internal.signals;

import io.afterimage.coordinator.internal.operations.Operations;
import io.afterimage.coordinator.internal.operations.Timeline;
import io.afterimage.coordinator.internal.operations.Trouble;
import io.afterimage.coordinator.internal.settings.Setting;
import io.afterimage.coordinator.internal.settings.Settings;
import java.io.IOException;
import java.io.InputStream;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Posts an event when a rollback blocks or a retry grows old. It works from the present state and keeps no queue, so
 * a restart or a new leader repeats an event and never loses one that still holds. One thread calls it.
 */
public final class Webhook {
    public static final Duration INTERVAL = Duration.ofSeconds(2);

    private static final Logger LOG = System.getLogger(Webhook.class.getName());
    private static final int WATCHED = 1000;
    private static final Duration PATIENCE = Duration.ofSeconds(10);
    private static final long LONGEST_PAUSE_MILLIS = 60_000;

    /** The text holds no client's words, because chat services read markup in it. */
    private record Event(
            String id,
            String event,
            String text,
            String xid,
            String name,
            String branch,
            Timeline.Kind kind,
            String resource,
            Instant since,
            int attempts,
            String detail) {}

    private final HttpClient client = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .connectTimeout(PATIENCE)
            .build();
    private final Settings settings;
    private final Set<String> delivered = new HashSet<>();
    private final Map<String, Integer> failures = new HashMap<>();
    private long pauseMillis;
    private long nextAttempt;

    public Webhook(Settings settings) {
        this.settings = settings;
    }

    public void report(Operations operations, long now) throws InterruptedException {
        if (now >= nextAttempt) {
            report(operations.troubles(WATCHED).items(), now);
        }
    }

    void report(List<Trouble> troubles, long now) throws InterruptedException {
        long oldBefore = now - settings.duration(Setting.WEBHOOK_RETRY_AGE).toMillis();
        List<Event> events = troubles.stream()
                .filter(trouble -> isBlocked(trouble) || trouble.since() <= oldBefore)
                .map(Webhook::eventOf)
                // One that the receiver will never take must not hold up the others.
                .sorted(Comparator.comparing(event -> failures.getOrDefault(event.id(), 0)))
                .toList();
        Set<String> current = events.stream().map(Event::id).collect(Collectors.toSet());
        delivered.retainAll(current);
        failures.keySet().retainAll(current);
        boolean failed = false;
        for (Event event : events) {
            if (delivered.contains(event.id())) {
                continue;
            }
            int status = post(event);
            if (status / 100 == 2) {
                delivered.add(event.id());
            } else {
                // The URL is often a secret.
                LOG.log(
                        Level.WARNING,
                        "The webhook " + (status == 0 ? "did not answer" : "answered " + status) + " for transaction "
                                + event.xid() + ", and will be called again. Check " + Setting.WEBHOOK_URL.key() + ".");
                failures.merge(event.id(), 1, Integer::sum);
                failed = true;
                break;
            }
        }
        pauseMillis = failed ? Math.min(LONGEST_PAUSE_MILLIS, 2 * pauseMillis + 1000) : 0;
        nextAttempt = now + pauseMillis;
    }

    /** The HTTP status, or 0 if none came. */
    private int post(Event event) throws InterruptedException {
        HttpRequest.Builder request = HttpRequest.newBuilder(settings.url(Setting.WEBHOOK_URL))
                .timeout(PATIENCE)
                .header("Content-Type", "application/json")
                .POST(HttpRequest.BodyPublishers.ofString(Json.write(event)));
        if (settings.has(Setting.WEBHOOK_TOKEN)) {
            request.header("Authorization", "Bearer " + settings.text(Setting.WEBHOOK_TOKEN));
        }
        try {
            // The body is not read, so a receiver cannot hold this thread with an endless one.
            HttpResponse<InputStream> response =
                    client.send(request.build(), HttpResponse.BodyHandlers.ofInputStream());
            response.body().close();
            return response.statusCode();
        } catch (IOException e) {
            return 0;
        }
    }

    private static boolean isBlocked(Trouble trouble) {
        return trouble.branch().state() == Timeline.State.BLOCKED;
    }

    private static Event eventOf(Trouble trouble) {
        String xid = trouble.transaction().xid();
        Timeline.Branch branch = trouble.branch();
        String event = isBlocked(trouble) ? "rollback.blocked" : "retry.old";
        return new Event(
                event + "/" + xid + "/" + branch.id(),
                event,
                isBlocked(trouble)
                        ? "Afterimage: the rollback of " + xid + " is blocked and needs an operator."
                        : "Afterimage: phase two of " + xid + " keeps failing.",
                xid,
                trouble.transaction().name(),
                Long.toString(branch.id()),
                branch.kind(),
                branch.resource(),
                Instant.ofEpochMilli(trouble.since()),
                branch.attempts(),
                branch.detail());
    }
}
