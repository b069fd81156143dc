package io.afterimage.arquillian.site;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.afterimage.testsupport.CoordinatorProcess;
import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.Ports;
import io.afterimage.testsupport.ScratchDatabase;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;

/**
 * What surrounds the server under test, whichever server that is: the databases and the coordinator. Tests inside the
 * server reach them over HTTP, so what they learn of a database does not pass through the adapter.
 */
public final class Site {
    private static Site running;

    private final CoordinatorProcess coordinator = CoordinatorProcess.notStarted(Map.of());
    private final CompletableFuture<Void> coordinatorStart = CompletableFuture.runAsync(coordinator::restart);
    private final Map<String, ScratchDatabase> databases = new HashMap<>();
    private final Map<String, Connection> connections = new HashMap<>();
    private final int httpPort = Ports.free();
    private final HttpServer control;

    private Site() throws IOException, SQLException {
        for (String name : List.of("stock", "secured")) {
            add(name, Database.H2).execute("CREATE USER clerk PASSWORD 'secret' ADMIN");
        }
        for (String name : List.of("account", "ledger", "guarded", "wrapped")) {
            add(name, Database.POSTGRESQL_18);
        }
        add("archive", Database.H2);
        add("billing", Database.MARIADB);
        control = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        control.createContext("/", this::answer);
        control.start();
    }

    /** Starts it on first use. It ends with this JVM. */
    public static synchronized Site get() {
        if (running == null) {
            // Or each answer waits for a delayed acknowledgement.
            System.setProperty("sun.net.httpserver.nodelay", "true");
            try {
                running = new Site();
            } catch (IOException | SQLException e) {
                throw new IllegalStateException(e);
            }
        }
        return running;
    }

    private ScratchDatabase add(String name, Database kind) throws SQLException {
        ScratchDatabase database = kind.scratch();
        database.execute(
                "CREATE TABLE item (id BIGINT PRIMARY KEY, amount INT NOT NULL CHECK (amount >= 0))",
                "CREATE TABLE item_tag (item_id BIGINT NOT NULL, tag VARCHAR(20) NOT NULL, PRIMARY KEY (item_id, tag))",
                "CREATE TABLE note (id BIGINT PRIMARY KEY, item_id BIGINT REFERENCES item (id))",
                "CREATE TABLE note_ids (name VARCHAR(20) PRIMARY KEY, last_id BIGINT NOT NULL)",
                "INSERT INTO note_ids VALUES ('note', 0)");
        databases.put(name, database);
        connections.put(name, database.connect());
        return database;
    }

    /** What a server's configuration needs. The server must show them to applications through MicroProfile Config. */
    public Map<String, String> variables() {
        Map<String, String> variables = new TreeMap<>();
        variables.put("site.http.port", Integer.toString(httpPort));
        variables.put("site.control.port", Integer.toString(control.getAddress().getPort()));
        variables.put("site.coordinator", coordinator.address());
        databases.forEach((name, database) -> {
            variables.put("site." + name + ".url", database.networkUrl());
            variables.put("site." + name + ".user", database.user());
        });
        return variables;
    }

    /** Waits until it has started, which happens beside the server's own start. */
    public CoordinatorProcess coordinator() {
        coordinatorStart.join();
        return coordinator;
    }

    public int httpPort() {
        return httpPort;
    }

    /** Runs SQL on the bare driver, and returns the first column of its rows, if it has any. */
    public synchronized String sql(String database, String sql) throws SQLException {
        try (Statement statement = connections.get(database).createStatement()) {
            List<String> values = new ArrayList<>();
            if (statement.execute(sql)) {
                ResultSet rows = statement.getResultSet();
                while (rows.next()) {
                    values.add(rows.getString(1));
                }
            }
            return String.join(",", values);
        }
    }

    private void answer(HttpExchange exchange) throws IOException {
        String target = exchange.getRequestURI().getPath().substring(1);
        String body = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
        int status = 200;
        String answer = "";
        try {
            switch (target) {
                case "pause" -> coordinator().pause();
                case "resume" -> coordinator().resume();
                default -> answer = sql(target, body);
            }
        } catch (SQLException | RuntimeException e) {
            status = 500;
            answer = e.toString();
        }
        byte[] bytes = answer.getBytes(UTF_8);
        exchange.sendResponseHeaders(status, bytes.length == 0 ? -1 : bytes.length);
        exchange.getResponseBody().write(bytes);
        exchange.close();
    }
}
