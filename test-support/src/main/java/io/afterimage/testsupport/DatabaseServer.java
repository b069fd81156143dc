package io.afterimage.testsupport;

import java.sql.SQLException;
import java.util.List;

/** A running database server on a loopback port. No account has a password. Thread-safe. */
public interface DatabaseServer extends AutoCloseable {

    /** Starts a server that does not sync to disk. Its commits still survive {@link #kill()}. */
    static DatabaseServer start(Database database) {
        return start(database, Ports.free(), false);
    }

    /** Starts a server on the given port. A durable one syncs its commits to disk, as in production. */
    static DatabaseServer start(Database database, int port, boolean durable) {
        DatabaseServer server =
                database == Database.H2 ? new H2Server(port) : new NativeServer(database, port, durable, List.of());
        server.restart();
        return server;
    }

    /** Starts a server other than H2 with further options on its command line, which override the usual ones. */
    static DatabaseServer start(Database database, List<String> options) {
        DatabaseServer server = new NativeServer(database, Ports.free(), false, options);
        server.restart();
        return server;
    }

    Database database();

    int port();

    String user();

    /** The JDBC URL of one of its databases. For H2 it works in this JVM only. */
    String url(String name);

    /** A URL that other processes can use too. */
    default String networkUrl(String name) {
        return url(name);
    }

    /** A new, empty database. */
    default ScratchDatabase scratch() throws SQLException {
        return new ScratchDatabase(this);
    }

    void create(String name) throws SQLException;

    void drop(String name) throws SQLException;

    /** Shuts down in good order and keeps the data. For H2 only {@link #networkUrl} stops working. */
    void stop();

    /** Ends the server as a crash would. */
    void kill();

    /** Starts it again on the same port and data, stopping it first if need be. Returns once it takes connections. */
    void restart();

    /** Ends the server and deletes its data. */
    @Override
    void close();
}
