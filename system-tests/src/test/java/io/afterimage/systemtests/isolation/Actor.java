package io.afterimage.systemtests.isolation;

import static io.afterimage.systemtests.Accounts.eventually;

import io.afterimage.GlobalTransaction;
import io.afterimage.GlobalTransactionManager;
import io.afterimage.Propagation;
import io.afterimage.TransactionOptions;
import io.afterimage.TransactionStatus;
import io.afterimage.client.Afterimage;
import io.afterimage.systemtests.Clients;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.util.EnumSet;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** A thread of an application, which a test moves one step at a time. */
final class Actor implements AutoCloseable {
    private final GlobalTransactionManager transactions;
    private final ExecutorService executor = Executors.newSingleThreadExecutor();
    private final Thread thread;
    private final GlobalTransaction transaction;

    /** With null options it is in no global transaction. */
    Actor(Afterimage client, TransactionOptions options) throws Exception {
        transactions = client.transactions();
        thread = run(Thread::currentThread);
        transaction = options == null ? null : run(() -> transactions.begin(options));
    }

    String xid() {
        return transaction.xid();
    }

    GlobalTransaction transaction() {
        return transaction;
    }

    <T> T run(Callable<T> step) throws Exception {
        return result(executor.submit(step));
    }

    /** Starts a step, and returns once it waits in the coordinator's queue. */
    <T> Future<T> waitsIn(Callable<T> step) throws Exception {
        Future<T> started = executor.submit(step);
        eventually().until(() -> started.isDone() || isQueued());
        if (started.isDone()) {
            throw new AssertionError("The step did not wait, but returned " + result(started));
        }
        return started;
    }

    /** Its request is still unanswered after a later one on the same stream has been there and back. */
    private boolean isQueued() throws InterruptedException {
        long wait = currentWait();
        if (wait < 0) {
            return false;
        }
        transactions.call(
                Propagation.REQUIRED, () -> transactions.current().orElseThrow().export());
        Thread.sleep(50);
        return currentWait() == wait;
    }

    /** Numbers the thread's wait for global locks; negative if it is in none. */
    private long currentWait() {
        ThreadInfo info = ManagementFactory.getThreadMXBean().getThreadInfo(thread.getId(), 30);
        boolean asking = Stream.of(info.getStackTrace())
                .anyMatch(frame -> frame.getClassName().endsWith(".LockRequest"));
        return asking && info.getThreadState() == Thread.State.TIMED_WAITING ? info.getWaitedCount() : -1;
    }

    void interrupt() {
        thread.interrupt();
    }

    void commit() throws Exception {
        run(Executors.callable(transaction::commit));
    }

    void rollback() throws Exception {
        run(Executors.callable(transaction::rollback));
    }

    /** Throws what the step threw. */
    static <T> T result(Future<T> step) throws Exception {
        try {
            return step.get(Clients.PATIENCE.toSeconds(), TimeUnit.SECONDS);
        } catch (ExecutionException e) {
            throw e.getCause() instanceof Exception cause ? cause : e;
        }
    }

    @Override
    public void close() {
        executor.shutdownNow();
        if (transaction != null
                && EnumSet.of(TransactionStatus.ACTIVE, TransactionStatus.ROLLBACK_ONLY)
                        .contains(transaction.status())) {
            transaction.rollback();
        }
    }
}
