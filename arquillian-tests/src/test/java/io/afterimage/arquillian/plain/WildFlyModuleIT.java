package io.afterimage.arquillian.plain;

import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.testsupport.Checkout;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class WildFlyModuleIT {

    /** A jar without an index works too, but costs every deployment a scan of seconds. */
    @Test
    void eachJarOfTheModuleHasAnIndex() throws IOException {
        try (FileSystem zip = FileSystems.newFileSystem(Checkout.resolve("distribution/target/afterimage.zip"));
                Stream<Path> files = Files.list(zip.getPath("afterimage/wildfly/modules/io/afterimage/main"))) {
            assertThat(files.filter(file -> file.toString().endsWith(".jar")))
                    .isNotEmpty()
                    .allSatisfy(file -> {
                        try (FileSystem jar = FileSystems.newFileSystem(file)) {
                            assertThat(jar.getPath("META-INF/jandex.idx")).exists();
                        }
                    });
        }
    }
}
