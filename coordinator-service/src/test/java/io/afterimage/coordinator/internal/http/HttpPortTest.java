package io.afterimage.coordinator.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import io.afterimage.coordinator.internal.launcher.Backend;
import io.afterimage.coordinator.internal.operations.OperationRefused;
import io.afterimage.coordinator.internal.testing.Messages;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The HTTP port, with a stand-in for Liberty that says what reached it. */
class HttpPortTest {
    private static final String SIGNED_IN = "Authorization: Session abc";

    private final int port = io.afterimage.testsupport.Ports.free();
    private final CompletableFuture<URI> liberty = new CompletableFuture<>();
    private final AtomicInteger starts = new AtomicInteger();
    private final List<String> relayed = new CopyOnWriteArrayList<>();
    private volatile String notReadyBecause = "";
    private HttpServer standIn;
    private HttpPort http;

    @BeforeEach
    void start() throws IOException {
        standIn = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        standIn.createContext("/", exchange -> {
            relayed.add(exchange.getRequestURI() + " "
                    + exchange.getRequestHeaders().get(Backend.SECRET_HEADER));
            exchange.sendResponseHeaders(200, -1);
            exchange.close();
        });
        standIn.start();
        Relay relay = new Relay(
                () -> {
                    starts.incrementAndGet();
                    return liberty;
                },
                "secret",
                false);
        http = new HttpPort(
                Messages.settings("http-port", Integer.toString(port)),
                new Routes(() -> notReadyBecause, () -> true, () -> completedFuture("up 1\n"), relay));
    }

    @AfterEach
    void stop() {
        http.close();
        standIn.stop(0);
    }

    @Test
    void probesScrapesAndStrangersDoNotStartLiberty() throws IOException {
        assertThat(ask("GET /health/ready")).startsWith("HTTP/1.1 200").contains("\"status\":\"UP\"");
        notReadyBecause = "Not the \"leader\".";
        assertThat(ask("GET /health/ready"))
                .startsWith("HTTP/1.1 503")
                .contains("\"reason\":\"Not the \\\"leader\\\".\"");
        assertThat(ask("GET /health/live")).startsWith("HTTP/1.1 200");
        assertThat(ask("HEAD /health/started")).startsWith("HTTP/1.1 200").endsWith("\r\n\r\n");
        assertThat(ask("GET /metrics")).endsWith("up 1\n");
        assertThat(ask("GET /api/v1/transactions"))
                .startsWith("HTTP/1.1 401")
                .doesNotContain("WWW-Authenticate: Basic");
        assertThat(ask("GET /api/v1/transactions", "Authorization: Bearer x"))
                .startsWith("HTTP/1.1 401")
                .contains("jwt.key-file");
        assertThat(starts).hasValue(0);

        assertThat(ask("GET /")).contains("<title>Afterimage", "default-src 'none'", "frame-ancestors 'none'");
        assertThat(starts).hasValue(1);
    }

    @Test
    void aRequestWaitsForLibertyWhileHealthIsAnswered() throws IOException {
        try (Socket silent = new Socket(InetAddress.getLoopbackAddress(), port);
                Socket waiting =
                        send("GET /api/v1/transactions?q=a%20b", SIGNED_IN, Backend.SECRET_HEADER + ": mine")) {
            silent.getOutputStream().write("GET /hea".getBytes(UTF_8));
            assertThat(ask("GET /health/ready")).startsWith("HTTP/1.1 200");
            startLiberty();
            assertThat(answerOn(waiting)).startsWith("HTTP/1.1 200");
        }
        assertThat(relayed).containsExactly("/api/v1/transactions?q=a%20b [secret]");
    }

    @Test
    void aLibertyThatCannotStartIsReported() throws IOException {
        liberty.completeExceptionally(new OperationRefused(OperationRefused.Reason.UNAVAILABLE, "No room."));
        for (int i = 0; i < 50; i++) {
            assertThat(ask("GET /api/v1/overview", SIGNED_IN))
                    .startsWith("HTTP/1.1 503")
                    .contains("No room.");
        }
    }

    @ParameterizedTest
    @CsvSource({
        "Sec-Fetch-Site: cross-site, 403", "Sec-Fetch-Site: same-site, 403", "Origin: http://127.0.0.1:1, 403",
        "Origin: null, 403", "Sec-Fetch-Site: same-origin, 200", "Origin: http://127.0.0.1, 200"
    })
    void onlyTheConsolesOwnPagesReachTheApi(String header, int status) throws IOException {
        startLiberty();
        assertThat(ask("POST /api/v1/transactions/X/rollback", SIGNED_IN, header))
                .startsWith("HTTP/1.1 " + status);
        assertThat(relayed).hasSize(status == 200 ? 1 : 0);
    }

    @ParameterizedTest
    @CsvSource({
        "GET /../logging.properties, 404",
        "GET /pages/../index.html, 404",
        "GET /missing.js, 404",
        "POST /, 404",
        "GET /api/v1/../../bearer/api/v1/locks, 404",
        "GET /bearer/api/v1/locks, 404",
        "GET /api/v1/locks?q=%zz, 400",
        "GET /pages/overview.js, 200"
    })
    void nothingElseIsServedOrRelayed(String line, int status) throws IOException {
        startLiberty();
        assertThat(ask(line, SIGNED_IN)).startsWith("HTTP/1.1 " + status);
        assertThat(relayed).isEmpty();
    }

    @Test
    void aLargeBodyIsRefused() throws IOException {
        assertThat(ask("POST /api/v1/session", SIGNED_IN, "Content-Length: 1000000"))
                .startsWith("HTTP/1.1 413");
    }

    private void startLiberty() {
        liberty.complete(URI.create("http://127.0.0.1:" + standIn.getAddress().getPort() + "/"));
    }

    private String ask(String line, String... headers) throws IOException {
        try (Socket socket = send(line, headers)) {
            return answerOn(socket);
        }
    }

    private Socket send(String line, String... headers) throws IOException {
        Socket socket = new Socket(InetAddress.getLoopbackAddress(), port);
        socket.setSoTimeout(60_000);
        String more = Stream.of(headers).map(header -> header + "\r\n").collect(Collectors.joining());
        socket.getOutputStream()
                .write((line + " HTTP/1.1\r\nHost: 127.0.0.1\r\nConnection: close\r\n" + more + "\r\n")
                        .getBytes(UTF_8));
        return socket;
    }

    private static String answerOn(Socket socket) throws IOException {
        return new String(socket.getInputStream().readAllBytes(), UTF_8);
    }
}
