package io.afterimage.systemtests.faults;

import static io.afterimage.systemtests.Accounts.add;
import static io.afterimage.systemtests.Sql.inLocalTransaction;
import static io.afterimage.systemtests.Sql.update;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.zaxxer.hikari.HikariDataSource;
import io.afterimage.CoordinatorUnavailableException;
import io.afterimage.GlobalTransaction;
import io.afterimage.GlobalTransactionException;
import io.afterimage.GlobalTransactionManager;
import io.afterimage.OutcomeUnknownException;
import io.afterimage.RollbackBlockedException;
import io.afterimage.RolledBackException;
import io.afterimage.StillRollingBackException;
import io.afterimage.client.Afterimage;
import java.io.BufferedReader;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import javax.sql.DataSource;

/**
 * One of the bank's applications. It debits an account in one database and has its peer, or itself, credit one in the
 * other. It notes each transfer in its ledger before it begins and again with its outcome.
 */
final class Teller {
    static final int ACCOUNTS = 100;
    private static final int THREADS = 4;

    private final GlobalTransactionManager transactions;
    private final List<DataSource> sides = new ArrayList<>();
    private final OutputStream ledger;
    private final int peerPort;
    private final AtomicLong nextTransfer;
    private volatile boolean open = true;

    private Teller(String[] arguments) throws IOException {
        Afterimage afterimage = Afterimage.connect(Map.of(
                "afterimage.coordinator.addresses", arguments[0],
                "afterimage.lock.timeout", "1s",
                "afterimage.transaction.timeout", "6s",
                "afterimage.transaction.rollback-wait", "2s"));
        transactions = afterimage.transactions();
        ledger = new FileOutputStream(arguments[1], true);
        nextTransfer = new AtomicLong(Long.parseLong(arguments[2]));
        peerPort = Integer.parseInt(arguments[4]);
        for (int i = 5; i < arguments.length; i += 3) {
            HikariDataSource pool = new HikariDataSource();
            pool.setJdbcUrl(arguments[i + 1]);
            pool.setUsername(arguments[i + 2]);
            pool.setMaximumPoolSize(16);
            pool.setMinimumIdle(0);
            pool.setConnectionTimeout(2000);
            sides.add(afterimage.dataSource(arguments[i], pool));
        }
    }

    /** The coordinators, the ledger, the first transfer's id, its port, its peer's, and two of: a name, a URL, a user. */
    public static void main(String[] arguments) throws Exception {
        Teller teller = new Teller(arguments);
        ServerSocket counter = new ServerSocket(Integer.parseInt(arguments[3]), 50, InetAddress.getLoopbackAddress());
        ExecutorService threads = Executors.newCachedThreadPool();
        threads.execute(() -> teller.serve(counter, threads));
        List<Future<?>> clerks = IntStream.range(0, THREADS)
                .<Future<?>>mapToObj(i -> threads.submit(teller::work))
                .toList();
        BufferedReader orders = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        try {
            while (orders.readLine() != null) {
                teller.open = false;
                for (Future<?> clerk : clerks) {
                    clerk.get();
                }
                System.out.println("closed");
            }
        } catch (ExecutionException e) {
            System.out.println("failed: " + e);
        }
        Runtime.getRuntime().halt(0);
    }

    private Void work() throws IOException, InterruptedException {
        while (open) {
            GlobalTransaction transaction;
            try {
                transaction = transactions.begin();
            } catch (CoordinatorUnavailableException e) {
                Thread.sleep(100);
                continue;
            }
            long id = nextTransfer.getAndIncrement();
            note(id, Ledger.Outcome.CUT_SHORT);
            Ledger.Outcome outcome = transfer(transaction, id);
            note(id, outcome);
            if (outcome == Ledger.Outcome.FAILED) {
                Thread.sleep(100);
            }
        }
        return null;
    }

    private Ledger.Outcome transfer(GlobalTransaction transaction, long id) {
        SplittableRandom random = new SplittableRandom(id);
        int side = random.nextInt(2);
        int amount = 1 + random.nextInt(99);
        Ledger.Outcome outcome = random.nextInt(5) == 0 ? Ledger.Outcome.CANCELLED : Ledger.Outcome.COMMITTED;
        try {
            book(id, side, -amount);
            if (random.nextBoolean() || !askPeer(transaction, id, 1 - side, amount)) {
                book(id, 1 - side, amount);
            }
        } catch (SQLException | IOException | GlobalTransactionException e) {
            outcome = Ledger.Outcome.FAILED;
        }
        try {
            if (outcome == Ledger.Outcome.COMMITTED) {
                transaction.commit();
            } else {
                transaction.rollback();
            }
            return outcome;
        } catch (RolledBackException | StillRollingBackException e) {
            return Ledger.Outcome.FAILED;
        } catch (OutcomeUnknownException e) {
            return Ledger.Outcome.UNKNOWN;
        } catch (RollbackBlockedException e) {
            return Ledger.Outcome.BLOCKED;
        }
    }

    /** Even transfers make one branch on each side, odd ones two. */
    private Void book(long id, int side, int amount) throws SQLException {
        int account = 1 + new SplittableRandom(2 * id + side).nextInt(ACCOUNTS);
        String entry = "INSERT INTO entry VALUES (%d, %d, %d)".formatted(id, account, amount);
        if (id % 2 == 0) {
            inLocalTransaction(sides.get(side), add(account, amount), entry);
        } else {
            update(sides.get(side), add(account, amount));
            update(sides.get(side), entry);
        }
        return null;
    }

    /** Returns false if the peer is down, so that it cannot have heard of the transfer. */
    private boolean askPeer(GlobalTransaction transaction, long id, int side, int amount) throws IOException {
        try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), peerPort)) {
            socket.setSoTimeout(2000);
            new DataOutputStream(socket.getOutputStream())
                    .writeUTF(transaction.export() + " " + id + " " + side + " " + amount);
            if (!new DataInputStream(socket.getInputStream()).readBoolean()) {
                throw new IOException("The peer failed.");
            }
            return true;
        } catch (ConnectException down) {
            return false;
        }
    }

    private void serve(ServerSocket counter, Executor threads) {
        try {
            while (true) {
                Socket socket = counter.accept();
                threads.execute(() -> answer(socket));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void answer(Socket socket) {
        try (socket) {
            String[] request =
                    new DataInputStream(socket.getInputStream()).readUTF().split(" ", -1);
            transactions.join(
                    request[0],
                    () -> book(Long.parseLong(request[1]), Integer.parseInt(request[2]), Integer.parseInt(request[3])));
            new DataOutputStream(socket.getOutputStream()).writeBoolean(true);
        } catch (SQLException | IOException | GlobalTransactionException e) {
            // The caller sees the connection close, and rolls back.
        }
    }

    /** One unbuffered write, which outlives a kill. */
    private synchronized void note(long id, Ledger.Outcome outcome) throws IOException {
        ledger.write((id + " " + outcome + "\n").getBytes(UTF_8));
    }
}
