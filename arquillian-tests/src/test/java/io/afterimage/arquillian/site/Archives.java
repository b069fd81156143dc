package io.afterimage.arquillian.site;

import io.afterimage.arquillian.app.Db;
import io.afterimage.arquillian.driver.FaultyXaDataSource;
import java.io.File;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.assertj.core.api.Assertions;
import org.jboss.shrinkwrap.api.ShrinkWrap;
import org.jboss.shrinkwrap.api.asset.EmptyAsset;
import org.jboss.shrinkwrap.api.asset.StringAsset;
import org.jboss.shrinkwrap.api.exporter.ZipExporter;
import org.jboss.shrinkwrap.api.spec.JavaArchive;
import org.jboss.shrinkwrap.api.spec.WebArchive;

/** What the tests deploy. No archive holds a class of Afterimage. */
public final class Archives {

    private Archives() {}

    /** The beans that all tests share, and these further classes. Its name is its context root. */
    public static WebArchive application(String name, Class<?>... more) {
        return WildFly.adapt(ShrinkWrap.create(WebArchive.class, name + ".war"))
                .addPackage(Db.class.getPackage())
                .addClasses(more)
                .addAsLibrary(jarOf(Assertions.class))
                .addAsResource("app/persistence.xml", "META-INF/persistence.xml")
                .addAsWebInfResource(EmptyAsset.INSTANCE, "beans.xml");
    }

    public static WebArchive withSettings(WebArchive application, String... lines) {
        return application.addAsResource(
                new StringAsset(String.join("\r\n", lines)), "META-INF/microprofile-config.properties");
    }

    /** The JDBC drivers, for the adapter's class path. */
    static void writeDrivers(Path folder) throws IOException {
        for (Class<?> driver :
                List.of(org.h2.Driver.class, org.postgresql.Driver.class, org.mariadb.jdbc.Driver.class)) {
            File jar = jarOf(driver);
            Files.copy(jar.toPath(), folder.resolve(jar.getName()));
        }
        ShrinkWrap.create(JavaArchive.class)
                .addClass(FaultyXaDataSource.class)
                .as(ZipExporter.class)
                .exportTo(folder.resolve("faulty.jar").toFile());
    }

    public static File jarOf(Class<?> type) {
        try {
            return new File(
                    type.getProtectionDomain().getCodeSource().getLocation().toURI());
        } catch (URISyntaxException e) {
            throw new IllegalStateException(e);
        }
    }
}
