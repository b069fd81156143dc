package io.afterimage.systemtests;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import io.afterimage.testsupport.Checkout;
import io.afterimage.testsupport.Ports;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** How the demo judges a starting service, in states that a real server passes through too quickly to be caught. */
class DemoScriptTest {
    private static final String STARTED = "CWWKZ0001I: Application shop-stock started.";
    private static final String ASK = """
            source "$1"
            work=$2
            if is_ready stock "$3" /stock; then echo ready; else echo waiting; fi
            """;

    private final int port = Ports.free();
    private HttpServer service;

    @TempDir
    Path work;

    @AfterEach
    void closePort() {
        if (service != null) {
            service.stop(0);
        }
    }

    @Test
    void itWaitsForThePortOfAnApplicationThatHasStarted() throws Exception {
        assertThat(verdictOn(STARTED)).isEqualTo("waiting");

        answerWith(200);
        assertThat(verdictOn(STARTED)).endsWith("\nready");
    }

    @Test
    void itWaitsForTheApplicationBehindAPortThatIsOpen() throws Exception {
        answerWith(404);

        assertThat(verdictOn("CWWKZ0022W: Application shop-stock has not started in 30 seconds."))
                .isEqualTo("waiting");
    }

    @Test
    void itStopsAtAnErrorFromAnApplicationThatHasStarted() throws Exception {
        answerWith(500);

        assertThat(verdictOn(STARTED))
                .contains("GET /stock on port " + port + " gave: 500")
                .doesNotContain("waiting", "ready");
    }

    @Test
    void itStopsWhenTheApplicationHasFailed() throws Exception {
        assertThat(verdictOn("CWWKZ0002E: An exception occurred."))
                .contains("An exception occurred.", "The stock service did not start.")
                .doesNotContain("waiting");
    }

    private void answerWith(int status) throws IOException {
        service = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), port), 0);
        service.createContext("/", exchange -> {
            exchange.sendResponseHeaders(status, -1);
            exchange.close();
        });
        service.start();
    }

    private String verdictOn(String log) throws IOException {
        Files.writeString(work.resolve("stock.log"), log + "\n");
        String demo = Checkout.resolve("demo").toString();
        Process bash = new ProcessBuilder("bash", "-c", ASK, "test", demo, work.toString(), Integer.toString(port))
                .redirectErrorStream(true)
                .start();
        return new String(bash.getInputStream().readAllBytes(), UTF_8).strip();
    }
}
