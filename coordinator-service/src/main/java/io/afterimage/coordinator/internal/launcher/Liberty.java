package io.afterimage.coordinator.internal.launcher;

import java.io.File;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/**
 * Open Liberty inside this JVM, where its application can call the core directly. Its embedding SPI is
 * called by reflection, because those classes exist only once the runtime is unpacked.
 */
final class Liberty {
    private static final String SPI = "com.ibm.wsspi.kernel.embeddable.";

    private final Class<?> serverType;
    private final Class<?> resultType;
    private final Object server;

    Liberty(Path home, String serverName) throws IOException, ReflectiveOperationException {
        ClassLoader loader = new URLClassLoader(
                new URL[] {home.resolve("bin/tools/ws-server.jar").toUri().toURL()}, Liberty.class.getClassLoader());
        // Liberty's threads inherit this loader, and must not see the coordinator's libraries.
        Thread.currentThread().setContextClassLoader(loader);
        serverType = loader.loadClass(SPI + "Server");
        resultType = loader.loadClass(SPI + "Server$Result");
        Class<?> builderType = loader.loadClass(SPI + "ServerBuilder");
        Object builder = builderType.getConstructor().newInstance();
        builderType.getMethod("setName", String.class).invoke(builder, serverName);
        // Named outright, so that WLP_USER_DIR and WLP_OUTPUT_DIR of another Liberty on this machine do not apply.
        builderType
                .getMethod("setUserDir", File.class)
                .invoke(builder, home.resolve("usr").toFile());
        builderType
                .getMethod("setOutputDir", File.class)
                .invoke(builder, home.resolve("usr/servers").toFile());
        server = builderType.getMethod("build").invoke(builder);
    }

    Future<?> start() throws ReflectiveOperationException {
        return (Future<?>) serverType.getMethod("start", String[].class).invoke(server, (Object) new String[0]);
    }

    boolean succeeds(Future<?> started) throws ReflectiveOperationException, ExecutionException, InterruptedException {
        return (Boolean) resultType.getMethod("successful").invoke(started.get());
    }

    void stop(Duration patience)
            throws ReflectiveOperationException, ExecutionException, InterruptedException, TimeoutException {
        Future<?> stopped =
                (Future<?>) serverType.getMethod("stop", String[].class).invoke(server, (Object) new String[0]);
        stopped.get(patience.toMillis(), TimeUnit.MILLISECONDS);
    }
}
