package io.afterimage.arquillian.site;

import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.testsupport.Checkout;
import io.afterimage.testsupport.Ports;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jboss.arquillian.container.spi.Container;
import org.jboss.shrinkwrap.api.asset.StringAsset;
import org.jboss.shrinkwrap.api.spec.WebArchive;

/** The WildFly under test. Afterimage is installed from the distribution archive, as its manual says. */
final class WildFly {
    private static final Path HOME = Path.of(System.getProperty("wildfly.home", ""));

    /** No test needs them. The first would take a fixed port, and all slow the start. */
    private static final String UNUSED = "iiop-openjdk|webservices|jsf|batch-jberet|mail|pojo|sar|jdr";

    private WildFly() {}

    static boolean isUnderTest() {
        return "wildfly".equals(System.getProperty("arquillian.launch"));
    }

    /** WildFly takes {@code @Resource(lookup = "jdbc/...")} for a name of the application's own. */
    static WebArchive adapt(WebArchive application) {
        if (!isUnderTest()) {
            return application;
        }
        String references = Pattern.compile("jndi-name=\"java:/(jdbc/[^\"]+)")
                .matcher(additions())
                .results()
                .map(name -> """
                        <resource-ref><res-ref-name>%1$s</res-ref-name><res-type>javax.sql.DataSource</res-type>
                        <lookup-name>java:/%1$s</lookup-name></resource-ref>""".formatted(name.group(1)))
                .collect(Collectors.joining());
        return application.setWebXML(new StringAsset(
                "<web-app xmlns='https://jakarta.ee/xml/ns/jakartaee' version='6.0'>" + references + "</web-app>"));
    }

    private static String additions() {
        try (InputStream in = WildFly.class.getResourceAsStream("/wildfly/additions.xml")) {
            return new String(in.readAllBytes(), StandardCharsets.UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static void install(Site site, Container container) throws IOException {
        try (FileSystem zip = FileSystems.newFileSystem(Checkout.resolve("distribution/target/afterimage.zip"))) {
            Path modules = zip.getPath("afterimage/wildfly");
            for (Path file : filesIn(modules)) {
                copy(file, HOME.resolve(modules.relativize(file).toString()));
            }
            copy(zip.getPath("afterimage/afterimage.rar"), HOME.resolve("standalone/deployments/afterimage.rar"));
        }
        Files.deleteIfExists(HOME.resolve("standalone/deployments/afterimage.rar.failed"));
        for (Path leftOver : filesIn(Files.createDirectories(HOME.resolve("standalone/data")))) {
            Files.delete(leftOver);
        }
        Files.deleteIfExists(HOME.resolve("standalone/log/server.log"));
        installDrivers(HOME.resolve("modules/io/afterimage/drivers/main"));

        Map<String, String> properties = new TreeMap<>(site.variables());
        properties.put("jboss.http.port", Integer.toString(site.httpPort()));
        properties.put("jboss.management.http.port", Integer.toString(Ports.free()));
        properties.put("afterimage.coordinator.addresses", properties.get("site.coordinator"));
        properties.put("afterimage.resource.guarded.always-lock", "true");
        configure(properties);
        container
                .getContainerConfiguration()
                .overrideProperty("managementPort", properties.get("jboss.management.http.port"));
    }

    private static void installDrivers(Path module) throws IOException {
        for (Path jar : jarsIn(module)) {
            Files.delete(jar);
        }
        Archives.writeDrivers(module);
        StringBuilder roots = new StringBuilder("<resources>");
        jarsIn(module).forEach(jar -> roots.append("<resource-root path=\"" + jar.getFileName() + "\"/>"));
        Path descriptor = module.resolve("module.xml");
        Files.writeString(descriptor, Files.readString(descriptor).replace("<resources>", roots));
    }

    /** Edits the server's own full profile. Each part of {@code additions.xml} says what it follows or replaces. */
    private static void configure(Map<String, String> properties) throws IOException {
        Path folder = HOME.resolve("standalone/configuration");
        StringBuilder system = new StringBuilder("</extensions><system-properties>");
        properties.forEach((name, value) ->
                system.append("<property name=\"%s\" value=\"%s\"/>".formatted(name, value.replace("&", "&amp;"))));
        String config = Files.readString(folder.resolve("standalone-full.xml"))
                .replace("</extensions>", system + "</system-properties>")
                .replaceAll(
                        "(?s)<subsystem xmlns=\"urn:jboss:domain:(" + UNUSED + "):[^>]*(/>|(?<!/)>.*?</subsystem>)", "")
                .replaceAll("<(iiop|https-listener) [^>]*/>", "");
        Matcher part = Pattern.compile("(?s)<!-- (after|instead of) (.*?) -->(.*?)(?=<!-- |</additions>)")
                .matcher(additions());
        while (part.find()) {
            assertThat(config).containsOnlyOnce(part.group(2));
            config =
                    config.replace(part.group(2), (part.group(1).equals("after") ? part.group(2) : "") + part.group(3));
        }
        Files.writeString(folder.resolve("tests.xml"), config);
    }

    private static List<Path> jarsIn(Path folder) throws IOException {
        return filesIn(folder).stream()
                .filter(file -> file.toString().endsWith(".jar"))
                .toList();
    }

    private static List<Path> filesIn(Path folder) throws IOException {
        try (Stream<Path> files = Files.walk(folder)) {
            return files.filter(Files::isRegularFile).toList();
        }
    }

    private static void copy(Path source, Path target) throws IOException {
        Files.createDirectories(target.getParent());
        Files.copy(source, target, StandardCopyOption.REPLACE_EXISTING);
    }
}
