package io.afterimage.coordinator.internal.launcher;

import io.afterimage.coordinator.internal.settings.InvalidSettingException;
import io.afterimage.coordinator.internal.settings.Ports;
import io.afterimage.coordinator.internal.settings.Setting;
import io.afterimage.coordinator.internal.settings.Settings;
import io.afterimage.coordinator.internal.util.Exit;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** {@code java -jar afterimage-coordinator.jar}. */
public final class Launcher {
    private static final Duration START_PATIENCE = Duration.ofMinutes(1);
    private static final Duration STOP_MARGIN = Duration.ofSeconds(30);

    private volatile @Nullable Liberty liberty;
    private volatile boolean stopping;

    private Launcher() {}

    public static void main(String[] arguments) {
        if (arguments.length > 0) {
            System.err.println(usage());
            System.exit(Set.of("-h", "--help").contains(arguments[0]) ? 0 : 2);
        }
        try {
            new Launcher().run();
        } catch (IOException | InvalidSettingException e) {
            Exit.because(String.valueOf(e.getMessage()));
        } catch (ReflectiveOperationException | ExecutionException | InterruptedException | URISyntaxException e) {
            Exit.because("Cannot start Open Liberty: " + Objects.requireNonNullElse(e.getCause(), e));
        }
    }

    private void run()
            throws IOException, ReflectiveOperationException, ExecutionException, InterruptedException,
                    URISyntaxException {
        reportUnknownSettings();
        Settings settings = Settings.ofProcess();
        Ports.checkFree(settings, Setting.PORT);
        Ports.checkFree(settings, Setting.HTTP_PORT);

        Path home = unpack(settings.duration(Setting.DRAIN_TIMEOUT).plus(STOP_MARGIN));
        HttpSetUp.apply(settings, home.resolve("usr/servers/coordinator"));
        Liberty started = new Liberty(home, "coordinator");
        liberty = started;
        if (started.start()) {
            long deadline = System.nanoTime() + START_PATIENCE.toNanos();
            while (started.isRunning()) {
                if (!Boolean.getBoolean(Exit.APPLICATION_STARTED) && System.nanoTime() - deadline > 0) {
                    throw new IOException("Open Liberty did not start the coordinator. The lines above say why.");
                }
                Thread.sleep(500);
            }
        }
        if (!stopping) {
            Exit.because("Open Liberty has stopped. The lines above say why.");
        }
    }

    private Path unpack(Duration stopPatience) throws IOException, URISyntaxException {
        try {
            Unpacked unpacked = Unpacked.create();
            Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(unpacked, stopPatience), "afterimage-stop"));
            return unpacked.extract(Path.of(Launcher.class
                    .getProtectionDomain()
                    .getCodeSource()
                    .getLocation()
                    .toURI()));
        } catch (IOException e) {
            throw new IOException(
                    "Cannot unpack into " + System.getProperty("java.io.tmpdir") + " (" + e
                            + "). Choose another directory with -Djava.io.tmpdir.",
                    e);
        }
    }

    private void stop(Unpacked unpacked, Duration patience) {
        stopping = true;
        Liberty running = liberty;
        try {
            if (running != null) {
                running.stop(patience);
            }
        } catch (ReflectiveOperationException | ExecutionException | InterruptedException | TimeoutException e) {
            System.err.println("Open Liberty did not stop in order: " + e);
        } finally {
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

    private static String usage() {
        return "Usage: java [-DSETTING=VALUE]... -jar afterimage-coordinator.jar\n"
                + "It takes no arguments. Each setting is a system property or an environment variable:\n"
                + Arrays.stream(Setting.values())
                        .map(setting -> String.format("  %-50s %s", setting.key(), setting.environmentName()))
                        .collect(Collectors.joining("\n"));
    }
}
