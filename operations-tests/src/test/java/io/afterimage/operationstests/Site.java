package io.afterimage.operationstests;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import com.sun.net.httpserver.HttpServer;
import io.afterimage.client.Afterimage;
import io.afterimage.testsupport.Checkout;
import io.afterimage.testsupport.CoordinatorProcess;
import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.ScratchDatabase;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.sql.DataSource;

/** The one coordinator, database, application and webhook receiver that all tests share. They end with the JVM. */
final class Site {
    static final String OPERATOR = "zoë";
    static final String VIEWER = "vic";

    /** An operator whose name is safe as a program's argument in any locale. */
    static final String SCRIPT = "cron";

    static final String PASSWORD = "only: for these tésts";
    static final String ISSUER = "https://issuer.test";
    static final Duration PATIENCE = Duration.ofMinutes(2);

    private static Site shared;

    private final Path directory = Files.createDirectories(Checkout.resolve("operations-tests/target/site"));
    final List<JsonObject> webhookEvents = new CopyOnWriteArrayList<>();
    final KeyPair issuerKeys = KeyPairGenerator.getInstance("RSA").generateKeyPair();
    final CoordinatorProcess coordinator;
    final Afterimage application;
    final ScratchDatabase database;
    final DataSource stock;

    private Site() throws GeneralSecurityException, IOException, SQLException {
        Path users = Files.writeString(
                directory.resolve("users"),
                OPERATOR + " operator " + PASSWORD + "\n" + VIEWER + " viewer " + PASSWORD + "\n" + SCRIPT
                        + " operator " + PASSWORD);
        Path key = Files.writeString(
                directory.resolve("issuer.pem"),
                "-----BEGIN PUBLIC KEY-----\n"
                        + Base64.getMimeEncoder()
                                .encodeToString(issuerKeys.getPublic().getEncoded()) + "\n-----END PUBLIC KEY-----\n");
        coordinator = CoordinatorProcess.start(Map.of(
                "afterimage.coordinator.users-file", users.toString(),
                "afterimage.coordinator.jwt.key-file", key.toString(),
                "afterimage.coordinator.jwt.issuer", ISSUER,
                "afterimage.coordinator.jwt.audience", "afterimage",
                "afterimage.coordinator.webhook.url", receiveEvents(),
                "afterimage.coordinator.console.preload", "true",
                "afterimage.coordinator.limit.transactions", "101000",
                "afterimage.coordinator.drain-timeout", "1ms",
                // Whatever mends a blocked branch in these tests is then an operator's doing.
                "afterimage.coordinator.blocked-retry", "1h"));
        application = Afterimage.connect(Map.of(
                "afterimage.coordinator.addresses", coordinator.address(),
                "afterimage.client.name", "shop",
                "afterimage.client.timeout", "2m",
                "afterimage.transaction.timeout", "1h",
                "afterimage.transaction.rollback-wait", "2m"));
        database = Database.POSTGRESQL_18.scratch();
        stock = application.dataSource("stock", database.dataSource());
    }

    static synchronized Site get() {
        try {
            if (shared == null) {
                shared = new Site();
            }
            return shared;
        } catch (GeneralSecurityException | IOException | SQLException e) {
            throw new IllegalStateException(e);
        }
    }

    /** One branch of the thread's global transaction. */
    void write(String sql) throws SQLException {
        try (Connection connection = stock.getConnection();
                Statement statement = connection.createStatement()) {
            statement.execute(sql);
        }
    }

    private String receiveEvents() throws IOException {
        HttpServer receiver = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        receiver.createContext("/", exchange -> {
            webhookEvents.add(
                    JsonParser.parseString(new String(exchange.getRequestBody().readAllBytes(), UTF_8))
                            .getAsJsonObject());
            exchange.sendResponseHeaders(204, -1);
            exchange.close();
        });
        // Its thread takes after the one that starts it, and must not keep the JVM alive.
        Thread starter = new Thread(receiver::start);
        starter.setDaemon(true);
        starter.start();
        return "http://127.0.0.1:" + receiver.getAddress().getPort() + "/";
    }
}
