package io.afterimage.coordinator.internal.settings;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.Objects;

/** Names a port that cannot be listened on. */
public final class Ports {
    private Ports() {}

    /** Fails early, before anything slow has started. */
    public static void checkFree(Settings settings, Setting port) throws IOException {
        try (ServerSocket probe = new ServerSocket()) {
            probe.bind(address(settings, port));
        } catch (IOException e) {
            throw cannotListen(settings, port, e);
        }
    }

    public static InetSocketAddress address(Settings settings, Setting port) {
        return new InetSocketAddress(
                settings.address(Setting.HOST),
                port == Setting.CLUSTER_PEERS ? Peer.self(settings).port() : settings.number(port));
    }

    public static IOException cannotListen(Settings settings, Setting port, Throwable cause) {
        Throwable root = Objects.requireNonNullElse(cause.getCause(), cause);
        return new IOException(
                "Cannot listen on " + settings.text(Setting.HOST) + ":"
                        + address(settings, port).getPort() + " ("
                        + root.getMessage() + "). Free the port, or choose another with " + port.key() + " ("
                        + port.environmentName() + ").",
                cause);
    }
}
