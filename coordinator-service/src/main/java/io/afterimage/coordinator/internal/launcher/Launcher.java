package io.afterimage.coordinator.internal.launcher;

import static java.util.Objects.requireNonNullElse;

import io.afterimage.coordinator.internal.cli.Cli;
import io.afterimage.coordinator.internal.settings.InvalidSettingException;
import io.afterimage.coordinator.internal.settings.Ports;
import io.afterimage.coordinator.internal.settings.Setting;
import io.afterimage.coordinator.internal.settings.Settings;
import io.afterimage.coordinator.internal.util.Exit;
import java.io.Closeable;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.lang.reflect.InvocationTargetException;
import java.net.URISyntaxException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** {@code java -jar afterimage-coordinator.jar}: the coordinator, or with arguments its command line. */
public final class Launcher {
    private static final String SERVICE = "io.afterimage.coordinator.internal.service.Service";

    private volatile @Nullable Closeable service;
    private volatile @Nullable ApiHost apiHost;

    private Launcher() {}

    public static void main(String[] arguments) {
        if (arguments.length > 0) {
            System.exit(Cli.run(arguments));
        }
        Logs.install();
        try {
            new Launcher().run();
        } catch (InvocationTargetException e) {
            cannotStart(requireNonNullElse(e.getCause(), e));
        } catch (IOException | ReflectiveOperationException | URISyntaxException | RuntimeException e) {
            cannotStart(e);
        }
    }

    private static void cannotStart(Throwable cause) {
        if (cause instanceof IOException || cause instanceof InvalidSettingException) {
            Exit.because(String.valueOf(cause.getMessage()));
        } else {
            System.getLogger(Launcher.class.getName()).log(Level.ERROR, "The coordinator cannot start.", cause);
            Exit.because("Cannot start: " + cause);
        }
    }

    private void run() throws IOException, ReflectiveOperationException, URISyntaxException {
        reportUnknownSettings();
        Settings settings = Settings.ofProcess();
        Ports.checkFree(settings, Setting.PORT);
        Ports.checkFree(settings, Setting.HTTP_PORT);

        ClassLoader libraries;
        try {
            Unpacked unpacked = Unpacked.create(Path.of(Launcher.class
                    .getProtectionDomain()
                    .getCodeSource()
                    .getLocation()
                    .toURI()));
            Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(unpacked), "afterimage-stop"));
            apiHost = new ApiHost(settings, unpacked);
            libraries = loaderOf(unpacked.extract("lib"));
        } catch (IOException e) {
            throw new IOException(
                    "Cannot unpack into " + System.getProperty("java.io.tmpdir") + " (" + e
                            + "). Choose another directory with -Djava.io.tmpdir.",
                    e);
        }
        Thread.currentThread().setContextClassLoader(libraries);
        service = libraries
                .loadClass(SERVICE)
                .asSubclass(Closeable.class)
                .getConstructor(Settings.class, ApiHost.class)
                .newInstance(settings, apiHost);
    }

    private static ClassLoader loaderOf(Path directory) throws IOException {
        List<URL> jars = new ArrayList<>();
        try (Stream<Path> files = Files.list(directory)) {
            for (Path jar : files.sorted().toList()) {
                jars.add(jar.toUri().toURL());
            }
        }
        return new URLClassLoader(jars.toArray(URL[]::new), Launcher.class.getClassLoader());
    }

    private void stop(Unpacked unpacked) {
        ApiHost api = apiHost;
        Closeable running = service;
        try {
            if (running != null) {
                running.close();
            }
        } catch (IOException e) {
            System.err.println("afterimage-coordinator: did not stop in order: " + e);
        } finally {
            if (api != null) {
                api.stop();
            }
            unpacked.remove();
        }
    }

    private static void reportUnknownSettings() {
        List<String> names = new ArrayList<>(System.getenv().keySet());
        names.addAll(System.getProperties().stringPropertyNames());
        for (String name : Settings.unknownAmong(names)) {
            System.err.println("afterimage-coordinator: " + name
                    + " is not a setting of the coordinator and is ignored." + " --help lists the settings.");
        }
    }
}
