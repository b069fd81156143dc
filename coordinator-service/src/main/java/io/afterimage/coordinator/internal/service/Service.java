package io.afterimage.coordinator.internal.service;

import io.afterimage.coordinator.internal.access.Secrets;
import io.afterimage.coordinator.internal.access.Sessions;
import io.afterimage.coordinator.internal.access.Users;
import io.afterimage.coordinator.internal.http.HttpPort;
import io.afterimage.coordinator.internal.http.Relay;
import io.afterimage.coordinator.internal.http.Routes;
import io.afterimage.coordinator.internal.launcher.ApiHost;
import io.afterimage.coordinator.internal.launcher.Backend;
import io.afterimage.coordinator.internal.operations.OperationRefused;
import io.afterimage.coordinator.internal.operations.Operations;
import io.afterimage.coordinator.internal.server.CoordinatorServer;
import io.afterimage.coordinator.internal.settings.Setting;
import io.afterimage.coordinator.internal.settings.Settings;
import io.afterimage.coordinator.internal.signals.History;
import io.afterimage.coordinator.internal.signals.Metrics;
import io.afterimage.coordinator.internal.signals.Webhook;
import io.afterimage.coordinator.internal.util.Exit;
import java.io.Closeable;
import java.io.IOException;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.time.InstantSource;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** All of a running coordinator but Open Liberty, which starts when someone first needs it. */
public final class Service implements Closeable {
    private static final Logger LOG = System.getLogger(Service.class.getName());

    private final CoordinatorServer server;
    private final HttpPort http;

    /** A slow webhook holds one thread, and leaves the other to the metrics. */
    private final ScheduledExecutorService chores = Executors.newScheduledThreadPool(2, task -> {
        Thread thread = new Thread(task, "afterimage-signals");
        thread.setDaemon(true);
        return thread;
    });

    private interface Chore {
        void run() throws InterruptedException;
    }

    /** The launcher calls this by reflection, once the libraries are unpacked. */
    public Service(Settings settings, ApiHost apiHost) throws IOException {
        server = CoordinatorServer.start(settings, Exit::because);
        try {
            Operations operations = server.operations();
            Backend backend = new Backend(
                    operations,
                    new History(),
                    Users.load(settings),
                    new Sessions(InstantSource.system()),
                    Secrets.create());
            Relay relay = new Relay(() -> apiHost.serve(backend), backend.secret(), settings.has(Setting.JWT_KEY));
            Supplier<CompletableFuture<String>> metrics = () -> CompletableFuture.supplyAsync(
                    () -> Metrics.of(operations.node(), operations.figures(), System.currentTimeMillis()), chores);
            http = new HttpPort(settings, new Routes(server::notReadyBecause, server::isAlive, metrics, relay));
            every(History.INTERVAL, () -> backend.history().add(System.currentTimeMillis(), operations.figures()));
            if (settings.has(Setting.WEBHOOK_URL)) {
                Webhook webhook = new Webhook(settings);
                every(Webhook.INTERVAL, () -> webhook.report(operations, System.currentTimeMillis()));
            }
            LOG.log(Level.INFO, "The console is at " + consoleAddress(settings) + ".");
            if (settings.flag(Setting.CONSOLE_PRELOAD)) {
                relay.prepare();
            }
        } catch (IOException | RuntimeException e) {
            server.close();
            throw e;
        }
    }

    /** Health is answered until the drain is over. */
    @Override
    public void close() throws IOException {
        try (http) {
            server.close();
        } finally {
            chores.shutdownNow();
        }
    }

    private void every(Duration interval, Chore chore) {
        Runnable guarded = () -> {
            try {
                chore.run();
            } catch (OperationRefused e) {
                // Another node leads, or this one is busy or stopping.
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            } catch (RuntimeException e) {
                LOG.log(Level.WARNING, "Collecting the coordinator's signals failed, and will be tried again.", e);
            }
        };
        var unused = chores.scheduleWithFixedDelay(guarded, 0, interval.toMillis(), TimeUnit.MILLISECONDS);
    }

    private static String consoleAddress(Settings settings) {
        String host = settings.text(Setting.HOST);
        return (settings.has(Setting.TLS_CERTIFICATE) ? "https://" : "http://")
                + (host.contains(":") && !host.startsWith("[") ? "[" + host + "]" : host) + ":"
                + settings.number(Setting.HTTP_PORT) + "/";
    }
}
