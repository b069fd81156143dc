package io.afterimage.testsupport;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import org.h2.tools.Server;
import org.jspecify.annotations.Nullable;

/** In-memory H2 databases of this JVM, which other processes reach over TCP. */
final class H2Server implements DatabaseServer {
    static {
        System.setProperty("h2.bindAddress", Ports.LOOPBACK);
    }

    private final int port;
    private @Nullable Server listener;

    H2Server(int port) {
        this.port = port;
    }

    @Override
    public Database database() {
        return Database.H2;
    }

    @Override
    public int port() {
        return port;
    }

    @Override
    public String user() {
        return "sa";
    }

    @Override
    public String url(String name) {
        return "jdbc:h2:mem:" + name;
    }

    @Override
    public String networkUrl(String name) {
        return "jdbc:h2:tcp://" + Ports.LOOPBACK + ":" + port + "/mem:" + name;
    }

    @Override
    public void create(String name) throws SQLException {
        execute(name, "SET DB_CLOSE_DELAY -1");
    }

    @Override
    public void drop(String name) throws SQLException {
        execute(name, "SHUTDOWN");
    }

    private void execute(String name, String sql) throws SQLException {
        try (Connection connection = DriverManager.getConnection(url(name), user(), "");
                Statement statement = connection.createStatement()) {
            statement.execute(sql);
        }
    }

    @Override
    public synchronized void stop() {
        if (listener != null) {
            listener.stop();
            listener = null;
        }
    }

    @Override
    public void kill() {
        stop();
    }

    @Override
    public synchronized void restart() {
        stop();
        try {
            listener = Server.createTcpServer("-tcpPort", Integer.toString(port), "-tcpDaemon")
                    .start();
        } catch (SQLException e) {
            throw new IllegalStateException("H2 cannot listen on port " + port, e);
        }
    }

    @Override
    public void close() {
        stop();
    }
}
