package io.afterimage.benchmarks;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;

/** Kept-alive HTTP connections. A real HTTP client would take a good part of the cores that are being measured. */
final class Callers implements AutoCloseable {
    private record Caller(Socket socket, BufferedReader answers, int number) {}

    private final int port;
    private final Queue<Caller> idle = new ConcurrentLinkedQueue<>();
    private final AtomicInteger made = new AtomicInteger();

    Callers(int port) {
        this.port = port;
    }

    /** Callers that run at the same time never name the same account, so that no optimistic lock fails. */
    void post(String path) throws IOException {
        Caller waiting = idle.poll();
        Caller caller = waiting == null ? connect() : waiting;
        String request = "POST " + path + "?from=" + account(caller) + "&to=" + account(caller)
                + " HTTP/1.1\r\nHost: localhost\r\nContent-Length: 0\r\n\r\n";
        caller.socket().getOutputStream().write(request.getBytes(StandardCharsets.US_ASCII));
        String status = String.valueOf(caller.answers().readLine());
        if (!status.startsWith("HTTP/1.1 204")) {
            caller.socket().close();
            throw new IOException("The server answered " + status);
        }
        for (String header = status; header != null && !header.isEmpty(); ) {
            header = caller.answers().readLine();
        }
        idle.add(caller);
    }

    private static int account(Caller caller) {
        return 1 + caller.number() + Bank.THREADS * ThreadLocalRandom.current().nextInt(Bank.ACCOUNTS / Bank.THREADS);
    }

    private Caller connect() throws IOException {
        Socket socket = new Socket(InetAddress.getLoopbackAddress(), port);
        socket.setTcpNoDelay(true);
        socket.setSoTimeout(60_000);
        return new Caller(
                socket,
                new BufferedReader(new InputStreamReader(socket.getInputStream(), StandardCharsets.US_ASCII)),
                made.getAndIncrement() % Bank.THREADS);
    }

    @Override
    public void close() throws IOException {
        for (Caller caller : idle) {
            caller.socket().close();
        }
    }
}
