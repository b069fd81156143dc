package io.afterimage.testsupport;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** What differs between the database servers that run as a process. */
interface Engine {

    /** How the name of the server's jar in {@code target/servers} begins. */
    String artifact();

    void unpack(Path jar, Path home) throws IOException;

    /** The command that fills an empty data directory. */
    List<String> initialize(Path home, Path data);

    /** The command that runs the server in the foreground. */
    List<String> serve(Path home, Path data, int port, boolean durable);

    /** The signal that asks for an orderly shutdown without waiting for clients. */
    String stopSignal();

    String user();

    /** The URL of a database; the empty name gives the one for administration. */
    String url(int port, String name);

    String dropStatement(String name);
}
