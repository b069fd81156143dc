package io.afterimage.testsupport;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Map;
import java.util.stream.Stream;

/**
 * A server's programs and an empty data directory, made once and shared by later runs. They lie in the system's
 * temporary directory because the account that runs the servers for root may not be able to read the checkout.
 */
final class Installation {
    private static final Object ONE_AT_A_TIME = new Object();

    private final Engine engine;
    private final Path root;

    Installation(Engine engine) {
        this.engine = engine;
        try {
            Path jar = jar();
            root = Directories.cache().resolve(jar.getFileName().toString().replace(".jar", ""));
            synchronized (ONE_AT_A_TIME) {
                try (FileChannel lock = FileChannel.open(
                        Path.of(root + ".lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
                    lock.lock();
                    if (!Files.exists(root.resolve("complete"))) {
                        install(jar);
                    }
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot install " + engine.artifact(), e);
        }
    }

    Path home() {
        return root.resolve("home");
    }

    void copyEmptyData(Path target) {
        Directories.copy(root.resolve("data"), target);
        Directories.handToServerAccount(target);
    }

    private Path jar() throws IOException {
        if (!System.getProperty("os.name").equals("Linux")
                || !System.getProperty("os.arch").equals("amd64")) {
            throw new IllegalStateException("The database servers for tests run on Linux on x86-64 only");
        }
        Path servers = Files.createDirectories(Checkout.resolve("test-support/target/servers"));
        try (Stream<Path> jars = Files.list(servers)) {
            return jars.filter(jar -> jar.getFileName().toString().startsWith(engine.artifact()))
                    .findFirst()
                    .orElseThrow(() -> new IllegalStateException("No " + engine.artifact() + "* in " + servers
                            + ". Build test-support without -DskipTests, and with -Dmysql for MySQL."));
        }
    }

    private void install(Path jar) throws IOException {
        Directories.delete(root);
        engine.unpack(jar, home());
        Path data = Files.createDirectories(root.resolve("data"));
        Directories.openToAll(root);
        Directories.handToServerAccount(data);
        new Child(Child.unprivileged(engine.initialize(home(), data)), Map.of(), root, "TERM").runToSuccess();
        Files.createFile(root.resolve("complete"));
    }
}
