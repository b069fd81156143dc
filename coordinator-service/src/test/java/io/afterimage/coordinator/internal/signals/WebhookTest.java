package io.afterimage.coordinator.internal.signals;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import com.sun.net.httpserver.HttpServer;
import io.afterimage.coordinator.internal.operations.Status;
import io.afterimage.coordinator.internal.operations.Summary;
import io.afterimage.coordinator.internal.operations.Timeline;
import io.afterimage.coordinator.internal.operations.Timeline.State;
import io.afterimage.coordinator.internal.operations.Trouble;
import io.afterimage.coordinator.internal.testing.Messages;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WebhookTest {
    private static final long MINUTE = 60_000;

    private final List<JsonObject> events = new CopyOnWriteArrayList<>();
    private final List<String> authorizations = new CopyOnWriteArrayList<>();
    private volatile int status = 204;
    private HttpServer receiver;
    private Webhook webhook;

    @BeforeEach
    void start() throws IOException {
        receiver = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        receiver.createContext("/", exchange -> {
            events.add(
                    JsonParser.parseString(new String(exchange.getRequestBody().readAllBytes(), UTF_8))
                            .getAsJsonObject());
            authorizations.add(exchange.getRequestHeaders().getFirst("Authorization"));
            exchange.getResponseHeaders().set("Location", "/elsewhere");
            exchange.sendResponseHeaders(status, -1);
            exchange.close();
        });
        receiver.start();
        webhook = new Webhook(Messages.settings(
                "webhook.url",
                "http://127.0.0.1:" + receiver.getAddress().getPort() + "/hook",
                "webhook.token",
                "t0ken"));
    }

    @AfterEach
    void stop() {
        receiver.stop(0);
    }

    @Test
    void aBlockedBranchIsReportedOnceAndAFailingOneWhenItIsOld() throws Exception {
        List<Trouble> troubles = List.of(trouble("A", State.BLOCKED), trouble("B", State.FAILING));
        webhook.report(troubles, 0);
        webhook.report(troubles, 5 * MINUTE - 1);
        assertThat(members("id")).containsExactly("rollback.blocked/A/7");

        webhook.report(troubles, 5 * MINUTE);
        webhook.report(troubles, 60 * MINUTE);
        assertThat(members("event")).containsExactly("rollback.blocked", "retry.old");
        assertThat(members("name")).containsOnly("<!here> \"é\"");
        assertThat(members("text")).noneMatch(text -> text.contains("here"));
        assertThat(authorizations).containsOnly("Bearer t0ken");
    }

    @ParameterizedTest
    @ValueSource(ints = {500, 404, 307})
    void aRefusedEventIsRepeatedAfterTheOthers(int refusal) throws Exception {
        List<Trouble> troubles = List.of(trouble("A", State.BLOCKED), trouble("B", State.BLOCKED));
        status = refusal;
        webhook.report(troubles, 0);
        status = 200;
        webhook.report(troubles, MINUTE);
        webhook.report(troubles, 2 * MINUTE);
        assertThat(members("xid")).containsExactly("A", "B", "A");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"ftp://127.0.0.1/secret", "127.0.0.1/secret", "http://ada:secret@127.0.0.1/", "http:// secret"})
    void aWrongUrlStopsTheStartAndIsNotRepeated(String url) {
        assertThatThrownBy(() -> Messages.settings("webhook.url", url))
                .hasMessageContaining("afterimage.coordinator.webhook.url")
                .hasMessageNotContaining("secret");
    }

    private List<String> members(String name) {
        return events.stream().map(event -> event.get(name).getAsString()).toList();
    }

    private static Trouble trouble(String xid, State state) {
        return new Trouble(
                new Summary(xid, "<!here> \"é\"", Status.BLOCKED, 0, 0, 1, List.of("stock"), false),
                new Timeline.Branch(7, Timeline.Kind.AT, "stock", "shop", state, 0, 0, 3, "why", ""),
                0);
    }
}
