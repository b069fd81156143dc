package io.afterimage.arquillian.mixed;

import io.afterimage.arquillian.site.Liberty;
import io.afterimage.arquillian.site.Site;
import io.afterimage.testsupport.Ports;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Properties;
import org.jboss.shrinkwrap.api.exporter.ZipExporter;
import org.jboss.shrinkwrap.api.spec.WebArchive;

/** Another Liberty beside the one under test, on the same installation, databases and coordinator. */
public final class SecondServer implements AutoCloseable {
    private static final Path HOME = Liberty.SERVER.resolveSibling("second");
    private static final Path OUTPUT = HOME.resolve("output.log");

    private final int port = Ports.free();
    private Process process;

    public SecondServer(WebArchive... applications) throws IOException {
        Files.createDirectories(HOME.resolve("dropins"));
        try (InputStream config = SecondServer.class.getResourceAsStream("/liberty/second.xml")) {
            Files.write(HOME.resolve("server.xml"), config.readAllBytes());
        }
        Properties variables = new Properties();
        variables.putAll(Site.get().variables());
        variables.put("site.http.port", Integer.toString(port));
        try (OutputStream out = Files.newOutputStream(HOME.resolve("bootstrap.properties"))) {
            variables.store(out, null);
        }
        Files.write(HOME.resolve("jvm.options"), List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Xms128m"));
        for (WebArchive application : applications) {
            application
                    .as(ZipExporter.class)
                    .exportTo(
                            HOME.resolve("dropins")
                                    .resolve(application.getName())
                                    .toFile(),
                            true);
        }
        Runtime.getRuntime().addShutdownHook(new Thread(this::close));
    }

    /** Returns without waiting. */
    public synchronized void start() throws IOException {
        Path script = Path.of(System.getProperty("liberty.home"), "bin", "server");
        ProcessBuilder builder = new ProcessBuilder("sh", script.toString(), "run", "second")
                .redirectErrorStream(true)
                .redirectOutput(OUTPUT.toFile());
        builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
        process = builder.start();
    }

    public String address() {
        return "http://127.0.0.1:" + port;
    }

    /** Since the last start. */
    public String output() throws IOException {
        return new String(Files.readAllBytes(OUTPUT), StandardCharsets.UTF_8);
    }

    /** Sends SIGKILL and waits for the end. */
    public synchronized void kill() {
        if (process != null) {
            process.descendants().forEach(ProcessHandle::destroyForcibly);
            process.destroyForcibly().onExit().join();
        }
    }

    @Override
    public void close() {
        kill();
    }
}
