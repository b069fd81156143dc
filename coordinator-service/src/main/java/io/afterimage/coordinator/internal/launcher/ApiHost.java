package io.afterimage.coordinator.internal.launcher;

import static java.util.Objects.requireNonNull;

import io.afterimage.coordinator.internal.access.Secrets;
import io.afterimage.coordinator.internal.operations.OperationRefused;
import io.afterimage.coordinator.internal.settings.JwtKey;
import io.afterimage.coordinator.internal.settings.Setting;
import io.afterimage.coordinator.internal.settings.Settings;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Open Liberty with the REST API, on a loopback port of its own. It starts on first use, because it needs many times
 * the time and memory of all the rest. Thread-safe.
 */
public final class ApiHost {
    private static final Logger LOG = System.getLogger(ApiHost.class.getName());
    private static final String SERVER = "coordinator";
    private static final Duration STOP_PATIENCE = Duration.ofSeconds(10);

    /** Liberty makes the application's objects, so they can be handed nothing. */
    private static volatile @Nullable ApiHost serving;

    private final Settings settings;
    private final Unpacked unpacked;
    private final String jwtKey;
    private final CompletableFuture<URI> address = new CompletableFuture<>();
    private final AtomicInteger applications = new AtomicInteger();
    private volatile @Nullable Backend backend;
    private volatile @Nullable ServerSocket reserved;
    private @Nullable Liberty liberty;
    private boolean stopped;

    ApiHost(Settings settings, Unpacked unpacked) {
        this.settings = settings;
        this.unpacked = unpacked;
        this.jwtKey = settings.has(Setting.JWT_KEY) ? JwtKey.read(settings) : "";
    }

    /** Completes with Liberty's address once it takes requests. */
    public synchronized CompletableFuture<URI> serve(Backend served) {
        if (backend == null) {
            backend = served;
            serving = this;
            Thread starter = new Thread(this::start, "afterimage-api-start");
            starter.setDaemon(true);
            starter.start();
        }
        return address;
    }

    public static Backend backend() {
        return requireNonNull(requireNonNull(serving).backend);
    }

    /** Liberty opens its port after its applications have started. Until now it was kept from other processes. */
    public static void applicationStarted() throws IOException {
        ApiHost host = requireNonNull(serving);
        host.applications.incrementAndGet();
        requireNonNull(host.reserved).close();
    }

    void stop() {
        Liberty running;
        synchronized (this) {
            stopped = true;
            running = liberty;
        }
        try {
            if (running != null) {
                running.stop(STOP_PATIENCE);
            }
        } catch (ReflectiveOperationException | ExecutionException | InterruptedException | TimeoutException e) {
            LOG.log(Level.WARNING, "Open Liberty did not stop in order: " + e);
        }
    }

    private void start() {
        long began = System.nanoTime();
        try (ServerSocket port = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            reserved = port;
            String host = port.getInetAddress().getHostAddress();
            URI uri = new URI("http", null, host, port.getLocalPort(), "/", null, null);
            Path home = unpacked.extract("wlp");
            configure(home.resolve("usr/servers").resolve(SERVER), host, port.getLocalPort());
            Liberty created = new Liberty(home, SERVER);
            Future<?> starting;
            synchronized (this) {
                if (stopped) {
                    throw new IOException("the coordinator is stopping");
                }
                liberty = created;
                starting = created.start();
            }
            if (!created.succeeds(starting) || applications.get() < (settings.has(Setting.JWT_KEY) ? 2 : 1)) {
                throw new IOException("the lines before this one in the coordinator's log say why");
            }
            LOG.log(
                    Level.INFO,
                    "The REST API has started on " + uri + " in " + (System.nanoTime() - began) / 1_000_000
                            + " ms. Reach it through the HTTP port.");
            address.complete(uri);
        } catch (Exception | LinkageError e) {
            failed(e);
        }
    }

    private synchronized void failed(Throwable cause) {
        String message = "The REST API cannot start (" + cause + "). Transactions go on. Restart the coordinator to"
                + " try again.";
        if (!stopped) {
            LOG.log(Level.ERROR, message, cause);
        }
        address.completeExceptionally(new OperationRefused(OperationRefused.Reason.UNAVAILABLE, message));
    }

    private void configure(Path server, String host, int port) throws IOException, GeneralSecurityException {
        String password = Secrets.create();
        System.setProperty("coordinator.api.host", host);
        System.setProperty("coordinator.api.port", Integer.toString(port));
        System.setProperty("coordinator.api.password", password);
        if (settings.has(Setting.JWT_KEY)) {
            System.setProperty("mp.jwt.verify.publickey", jwtKey);
            System.setProperty("mp.jwt.verify.issuer", settings.text(Setting.JWT_ISSUER));
            System.setProperty("mp.jwt.verify.audiences", settings.text(Setting.JWT_AUDIENCE));
            System.setProperty("mp.jwt.verify.clock.skew", "60");
            KeyStore empty = KeyStore.getInstance("PKCS12");
            empty.load(null, null);
            try (OutputStream file = Files.newOutputStream(server.resolve("empty.p12"))) {
                empty.store(file, password.toCharArray());
            }
        } else {
            Files.delete(server.resolve("configDropins/overrides/jwt.xml"));
        }
    }
}
