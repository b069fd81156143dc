package io.afterimage.testsupport;

import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A database server in a process of its own. */
final class NativeServer implements DatabaseServer {
    private final Database database;
    private final Engine engine;
    private final int port;
    private final Path directory = Directories.temporary("afterimage-database-");
    private final Child process;
    private final Cleanup cleanup;
    private @Nullable Connection admin;

    NativeServer(Database database, int port, boolean durable, List<String> options) {
        this.database = database;
        this.engine = database.engine();
        this.port = port;
        Path data = directory.resolve("data");
        Installation installation = new Installation(engine);
        process = new Child(
                Child.unprivileged(
                        Stream.concat(engine.serve(installation.home(), data, port, durable).stream(), options.stream())
                                .toList()),
                Map.of(),
                directory,
                engine.stopSignal());
        cleanup = Cleanup.atExit(process, directory);
        installation.copyEmptyData(data);
    }

    @Override
    public Database database() {
        return database;
    }

    @Override
    public int port() {
        return port;
    }

    @Override
    public String user() {
        return engine.user();
    }

    @Override
    public String url(String name) {
        return engine.url(port, name);
    }

    @Override
    public void create(String name) throws SQLException {
        administer("CREATE DATABASE " + name);
    }

    @Override
    public void drop(String name) throws SQLException {
        administer(engine.dropStatement(name));
    }

    private synchronized void administer(String sql) throws SQLException {
        if (admin == null || !admin.isValid(10)) {
            admin = connect();
        }
        try (Statement statement = admin.createStatement()) {
            statement.setQueryTimeout(60);
            statement.execute(sql);
        }
    }

    private Connection connect() throws SQLException {
        return DriverManager.getConnection(url(""), user(), "");
    }

    @Override
    public void stop() {
        process.stop();
    }

    @Override
    public void kill() {
        process.kill();
    }

    @Override
    public void restart() {
        process.stop();
        process.start();
        process.awaitReady(() -> {
            try (Connection connection = connect()) {
                return connection.isValid(10);
            }
        });
    }

    @Override
    public void close() {
        cleanup.run();
    }
}
