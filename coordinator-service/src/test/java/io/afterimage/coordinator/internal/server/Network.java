package io.afterimage.coordinator.internal.server;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Stands between the nodes of a cluster, and can cut one off. A node listens on 127.0.0.1 and is listed under the same port
 * of {@link #HOST}, where this listens. A connection belongs to the node that is named first on it.
 */
final class Network implements Closeable {
    static final String HOST = "127.0.0.2";

    private static final Pattern NODE = Pattern.compile("node-[a-z]");

    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final Queue<Closeable> listeners = new ConcurrentLinkedQueue<>();
    private final Queue<Wire> wires = new ConcurrentLinkedQueue<>();
    private volatile String cutOff = "nobody";

    void add(String node, int port) throws IOException {
        ServerSocket listener = new ServerSocket(port, 50, InetAddress.getByName(HOST));
        listeners.add(listener);
        var unused = threads.submit(() -> {
            while (true) {
                connect(listener.accept(), node, port);
            }
        });
    }

    /** Its connections stay open, and what they carry is lost. */
    void cutOff(String node) {
        cutOff = node;
    }

    void mend() {
        cutOff = "nobody";
        wires.stream().filter(wire -> wire.lostBytes).forEach(Wire::close);
    }

    @Override
    public void close() throws IOException {
        for (Closeable listener : listeners) {
            listener.close();
        }
        wires.forEach(Wire::close);
        threads.shutdown();
    }

    private void connect(Socket near, String node, int port) throws IOException {
        try {
            Wire wire = new Wire(near, new Socket(InetAddress.getLoopbackAddress(), port), node);
            wires.add(wire);
            threads.execute(() -> wire.carry(wire.near, wire.far));
            threads.execute(() -> wire.carry(wire.far, wire.near));
        } catch (IOException down) {
            near.close();
        }
    }

    private final class Wire {
        private final Socket near;
        private final Socket far;
        private final String callee;
        private volatile String caller = "";
        private volatile boolean lostBytes;

        Wire(Socket near, Socket far, String callee) {
            this.near = near;
            this.far = far;
            this.callee = callee;
        }

        void carry(Socket from, Socket to) {
            byte[] buffer = new byte[1 << 16];
            StringBuilder opening = new StringBuilder();
            try (from;
                    to) {
                to.setTcpNoDelay(true);
                for (int length; (length = from.getInputStream().read(buffer)) >= 0; ) {
                    if (from.equals(near) && caller.isEmpty()) {
                        Matcher name = NODE.matcher(opening.append(new String(buffer, 0, length, ISO_8859_1)));
                        caller = name.find() ? name.group() : "";
                    }
                    if (cutOff.equals(caller) || cutOff.equals(callee)) {
                        lostBytes = true;
                    } else if (lostBytes) {
                        return;
                    } else {
                        to.getOutputStream().write(buffer, 0, length);
                    }
                }
            } catch (IOException closed) {
                // Either end may hang up.
            }
        }

        void close() {
            try (near;
                    far) {
                wires.remove(this);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }
}
