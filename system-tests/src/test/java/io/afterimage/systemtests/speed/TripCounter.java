package io.afterimage.systemtests.speed;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;

/** A relay to a database server that counts round trips: each time a client speaks after its server has. */
final class TripCounter implements AutoCloseable {
    private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final AtomicInteger trips = new AtomicInteger();

    TripCounter(int serverPort) throws IOException {
        threads.execute(() -> {
            try {
                while (true) {
                    Socket client = listener.accept();
                    Socket server = new Socket(InetAddress.getLoopbackAddress(), serverPort);
                    AtomicBoolean answered = new AtomicBoolean(true);
                    threads.execute(
                            () -> relay(client, server, () -> trips.addAndGet(answered.getAndSet(false) ? 1 : 0)));
                    threads.execute(() -> relay(server, client, () -> answered.set(true)));
                }
            } catch (IOException closed) {
                // The test is over.
            }
        });
    }

    int port() {
        return listener.getLocalPort();
    }

    int take() {
        return trips.getAndSet(0);
    }

    private static void relay(Socket from, Socket to, Runnable onData) {
        try (from;
                to) {
            to.setTcpNoDelay(true);
            byte[] buffer = new byte[64 << 10];
            for (int read; (read = from.getInputStream().read(buffer)) > 0; ) {
                onData.run();
                to.getOutputStream().write(buffer, 0, read);
            }
        } catch (IOException closed) {
            // The other direction has ended.
        }
    }

    @Override
    public void close() throws IOException {
        listener.close();
        threads.shutdown();
    }
}
