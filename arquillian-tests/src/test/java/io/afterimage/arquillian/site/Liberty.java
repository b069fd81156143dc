package io.afterimage.arquillian.site;

import io.afterimage.testsupport.Checkout;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Properties;
import java.util.stream.Stream;
import org.jboss.arquillian.container.spi.client.container.DeployableContainer;

/** The Liberty under test. Afterimage is installed as a user installs it: by copying the built folder. */
public final class Liberty {
    private static final Path USR = Path.of(System.getProperty("liberty.home", ""), "usr");
    public static final Path SERVER = USR.resolve("servers/tests");

    /** Logged once the ports are open, which is after the applications have started. */
    public static final String READY = "CWWKF0011I";

    private static DeployableContainer<?> container;

    private Liberty() {}

    static boolean isUnderTest() {
        return "liberty".equals(System.getProperty("arquillian.launch"));
    }

    static void install(Site site, DeployableContainer<?> deployable) throws IOException {
        container = deployable;
        if (Files.exists(USR)) {
            try (Stream<Path> files = Files.walk(USR)) {
                for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
                    Files.delete(file);
                }
            }
        }
        Path built = Checkout.resolve("liberty-config/target/usr");
        try (Stream<Path> files = Files.walk(built)) {
            for (Path file : files.toList()) {
                Files.copy(file, USR.resolve(built.relativize(file)));
            }
        }
        Archives.writeDrivers(USR.resolve("shared/resources/afterimage/drivers"));

        Files.createDirectories(SERVER.resolve("dropins"));
        Files.createDirectories(SERVER.resolve("configDropins/overrides"));
        try (InputStream config = Liberty.class.getResourceAsStream("/liberty/server.xml")) {
            Files.copy(config, SERVER.resolve("server.xml"), StandardCopyOption.REPLACE_EXISTING);
        }
        Properties variables = new Properties();
        variables.putAll(site.variables());
        try (OutputStream out = Files.newOutputStream(SERVER.resolve("bootstrap.properties"))) {
            variables.store(out, null);
        }
    }

    /** For tests that restart it. Their deployment stays. */
    public static DeployableContainer<?> container() {
        return container;
    }

    /** The server's JVM, which Arquillian starts as a child of this one. */
    public static ProcessHandle process() {
        return ProcessHandle.current()
                .children()
                .filter(child -> child.info().commandLine().orElse("").contains("ws-"))
                .findFirst()
                .orElseThrow();
    }

    /** Runs one of the JDK's diagnostic commands on the server. */
    public static String diagnose(String... command) throws IOException {
        List<String> line = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "jcmd").toString(),
                Long.toString(process().pid())));
        line.addAll(List.of(command));
        Process jcmd = new ProcessBuilder(line).redirectErrorStream(true).start();
        return new String(jcmd.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    }

    /** The log since the last start. */
    public static String log() throws IOException {
        return Files.readString(SERVER.resolve("logs/messages.log"));
    }
}
