package io.afterimage.arquillian.plain;

import io.afterimage.GlobalTransaction;
import io.afterimage.GlobalTransactionManager;
import io.afterimage.internal.Registry;
import io.afterimage.internal.RuntimeTransactionManager;
import jakarta.resource.spi.BootstrapContext;
import jakarta.resource.spi.ConnectionManager;
import jakarta.resource.spi.ManagedConnection;
import jakarta.resource.spi.ManagedConnectionFactory;
import jakarta.resource.spi.ResourceAdapter;
import jakarta.resource.spi.ResourceAdapterAssociation;
import jakarta.resource.spi.work.WorkManager;
import jakarta.transaction.Status;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.DirectoryStream;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import javax.sql.DataSource;
import org.eclipse.microprofile.config.Config;
import org.eclipse.microprofile.config.spi.ConfigBuilder;
import org.eclipse.microprofile.config.spi.ConfigProviderResolver;

/** The least that can run the adapter. Its thread lives on after the adapter's stop, as those of a real server do. */
public final class BareServer {
    private record Decoy(String text) {}

    private BareServer() {}

    /** Takes the {@code .rar}, an empty folder and the coordinator's address. */
    public static void main(String[] arguments) throws Exception {
        ConfigProviderResolver.setInstance(new OneSetting("afterimage.coordinator.addresses", arguments[2]));
        // H2 keeps the stack of its first caller for ever, in a preallocated exception.
        DriverManager.getConnection("jdbc:h2:mem:").close();
        Set<Thread> before = Thread.getAllStackTraces().keySet();
        WeakReference<ClassLoader> loader = startWorkAndStop(unpack(Path.of(arguments[0]), Path.of(arguments[1])));

        // Java 17 keeps the class of the last record whose methods it linked.
        System.out.println(
                new Decoy("a") + " " + new Decoy("a").equals(new Decoy("b")) + " " + new Decoy("a").hashCode());
        for (int attempt = 0; attempt < 600 && loader.get() != null; attempt++) {
            System.gc();
            Thread.sleep(100);
        }
        System.out.println("loader collected: " + (loader.get() == null));
        System.out.println("threads left: "
                + Thread.getAllStackTraces().keySet().stream()
                        .filter(thread -> !before.contains(thread))
                        .toList());
    }

    private static URL[] unpack(Path rar, Path folder) throws IOException {
        List<URL> jars = new ArrayList<>();
        try (FileSystem zip = FileSystems.newFileSystem(rar);
                DirectoryStream<Path> entries = Files.newDirectoryStream(zip.getPath("/"), "*.jar")) {
            for (Path jar : entries) {
                jars.add(Files.copy(jar, folder.resolve(jar.getFileName().toString()))
                        .toUri()
                        .toURL());
            }
        }
        return jars.toArray(URL[]::new);
    }

    private static WeakReference<ClassLoader> startWorkAndStop(URL[] jars) throws Exception {
        try (URLClassLoader loader = new URLClassLoader(jars, BareServer.class.getClassLoader())) {
            ResourceAdapter adapter = (ResourceAdapter) create(loader, "AfterimageResourceAdapter");
            adapter.start(bootstrapContext());
            ManagedConnectionFactory factory = (ManagedConnectionFactory) create(loader, "AfterimageConnectionFactory");
            factory.getClass().getMethod("setResourceName", String.class).invoke(factory, "unloaded");
            factory.getClass().getMethod("setUrl", String.class).invoke(factory, "jdbc:h2:mem:unloaded");
            ((ResourceAdapterAssociation) factory).setResourceAdapter(adapter);
            ManagedConnection pooled = factory.createManagedConnection(null, null);
            ConnectionManager pool = (owner, request) -> pooled.getConnection(null, request);

            commitOneAndUndoOne((DataSource) factory.createConnectionFactory(pool));

            adapter.stop();
            pooled.destroy();
            return new WeakReference<>(loader);
        }
    }

    private static void commitOneAndUndoOne(DataSource source) throws Exception {
        while (!Registry.require().condition().connected()) {
            Thread.sleep(20);
        }
        GlobalTransactionManager manager = new RuntimeTransactionManager(Registry::require);
        try (Connection connection = source.getConnection();
                Statement statement = connection.createStatement()) {
            statement.execute("CREATE TABLE item (id INT PRIMARY KEY, amount INT) AS VALUES (1, 100)");
            GlobalTransaction kept = manager.begin();
            statement.execute("UPDATE item SET amount = amount - 10");
            kept.commit();
            GlobalTransaction undone = manager.begin();
            statement.execute("UPDATE item SET amount = amount - 20");
            undone.rollback();
            ResultSet row = statement.executeQuery("SELECT amount FROM item");
            row.next();
            System.out.println("amount: " + row.getInt(1));
        }
    }

    private static Object create(ClassLoader loader, String name) throws ReflectiveOperationException {
        return loader.loadClass("io.afterimage.rar." + name).getConstructor().newInstance();
    }

    private static BootstrapContext bootstrapContext() {
        WorkManager work = fake(WorkManager.class, (self, doWork, arguments) -> {
            ((Runnable) arguments[0]).run();
            return null;
        });
        TransactionSynchronizationRegistry jta = fake(
                TransactionSynchronizationRegistry.class,
                (self, method, arguments) -> method.getReturnType() == int.class ? Status.STATUS_NO_TRANSACTION : null);
        return fake(
                BootstrapContext.class,
                (self, getter, none) -> getter.getReturnType() == WorkManager.class ? work : jta);
    }

    private static <T> T fake(Class<T> type, InvocationHandler handler) {
        return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, handler));
    }

    /** MicroProfile Config with one key. */
    private static final class OneSetting extends ConfigProviderResolver {
        private final Config config;

        OneSetting(String key, String value) {
            config = fake(
                    Config.class,
                    (self, method, arguments) ->
                            method.getName().equals("getPropertyNames") ? List.of(key) : Optional.of(value));
        }

        @Override
        public Config getConfig() {
            return config;
        }

        @Override
        public Config getConfig(ClassLoader loader) {
            return config;
        }

        @Override
        public ConfigBuilder getBuilder() {
            return fake(
                    ConfigBuilder.class,
                    (self, method, arguments) -> method.getName().equals("build") ? config : self);
        }

        @Override
        public void registerConfig(Config other, ClassLoader loader) {}

        @Override
        public void releaseConfig(Config other) {}
    }
}
