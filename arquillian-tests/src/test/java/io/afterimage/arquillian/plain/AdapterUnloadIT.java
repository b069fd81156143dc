package io.afterimage.arquillian.plain;

import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.GlobalTransaction;
import io.afterimage.arquillian.site.Archives;
import io.afterimage.arquillian.site.Site;
import io.afterimage.testsupport.Checkout;
import jakarta.resource.spi.ResourceAdapter;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.eclipse.microprofile.config.Config;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Liberty keeps a stopped adapter's class loader for reasons of its own, so a server that does not shows the rest. */
class AdapterUnloadIT {

    @Test
    void aStoppedAdapterLeavesNoThreadAndItsClassLoaderIsCollected(@TempDir Path folder) throws Exception {
        String classPath = Stream.of(
                        BareServer.class,
                        GlobalTransaction.class,
                        ResourceAdapter.class,
                        Config.class,
                        org.h2.Driver.class)
                .map(type -> Archives.jarOf(type).toString())
                .collect(Collectors.joining(File.pathSeparator));
        Path output = folder.resolve("output.txt");
        Process server = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:TieredStopAtLevel=1",
                        "-XX:+UseSerialGC",
                        "-XX:SoftRefLRUPolicyMSPerMB=0",
                        "-cp",
                        classPath,
                        BareServer.class.getName(),
                        Checkout.resolve("rar/target/afterimage.rar").toString(),
                        folder.toString(),
                        Site.get().coordinator().address())
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            assertThat(server.waitFor(5, TimeUnit.MINUTES)).isTrue();
        } finally {
            server.destroyForcibly();
        }

        assertThat(Files.readString(output)).contains("amount: 90", "loader collected: true", "threads left: []");
    }
}
