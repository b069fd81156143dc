package io.afterimage.benchmarks;

import io.afterimage.testsupport.Checkout;
import io.afterimage.testsupport.Ports;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.StringJoiner;
import java.util.concurrent.TimeUnit;

/** The server that the build has laid out in {@code target/liberty}, with the bank application in it. */
final class LibertyServer implements AutoCloseable {
    private static final Duration LONGEST_START = Duration.ofMinutes(3);

    private final int port = Ports.free();
    private final Process process;

    LibertyServer(Map<String, String> variables) throws IOException, InterruptedException {
        Path home = Checkout.resolve("benchmarks/target/liberty");
        Path server = home.resolve("usr/servers/bank");
        Path log = server.resolve("output.log");
        StringJoiner properties = new StringJoiner("\n", "command.port=-1\nbank.port=" + port + "\n", "\n");
        variables.forEach((key, value) -> properties.add(key + "=" + value));
        Files.writeString(server.resolve("bootstrap.properties"), properties.toString());
        ProcessBuilder builder = new ProcessBuilder(
                        "sh", home.resolve("wlp/bin/server").toString(), "run", "bank")
                .redirectErrorStream(true)
                .redirectOutput(log.toFile());
        builder.environment().put("WLP_USER_DIR", home.resolve("usr").toString());
        process = builder.start();
        Runtime.getRuntime().addShutdownHook(new Thread(process::destroy));
        long end = System.nanoTime() + LONGEST_START.toNanos();
        while (!isUp(Files.readString(log))) {
            if (!process.isAlive()
                    || System.nanoTime() - end > 0
                    || Files.readString(log).contains("CWWKZ0002E")) {
                close();
                throw new IOException("The bank application did not start. See " + log);
            }
            Thread.sleep(200);
        }
    }

    /** The application may have started before the port listens. */
    private static boolean isUp(String log) {
        return log.contains("CWWKZ0001I") && log.contains("CWWKF0011I");
    }

    int port() {
        return port;
    }

    @Override
    public void close() {
        process.destroy();
        process.onExit().completeOnTimeout(process, 40, TimeUnit.SECONDS).join().destroyForcibly();
    }
}
