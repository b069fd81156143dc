package io.afterimage.internal;

import io.afterimage.GlobalTransaction;
import io.afterimage.GlobalTransactionManager;
import io.afterimage.Propagation;
import io.afterimage.TransactionOptions;
import io.afterimage.Work;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The public manager over whichever runtime is running at the time of each call. */
public final class RuntimeTransactionManager implements GlobalTransactionManager {
    private final Supplier<TransactionRuntime> runtimes;

    public RuntimeTransactionManager(Supplier<TransactionRuntime> runtimes) {
        this.runtimes = runtimes;
    }

    @Override
    public GlobalTransaction begin(TransactionOptions options) {
        return outsideAny().beginOnThread(options);
    }

    @Override
    public String detach() {
        return runtimes.get().detach();
    }

    @Override
    public GlobalTransaction resume(String ticket) {
        return outsideAny().resume(ticket);
    }

    private TransactionRuntime outsideAny() {
        TransactionRuntime runtime = runtimes.get();
        Transaction open = runtime.currentTransaction();
        if (open != null && !open.isEnded()) {
            throw new IllegalStateException("This thread is already in global transaction " + open.xid()
                    + ". End that first, or use call(Propagation.REQUIRES_NEW, ...) to suspend it.");
        }
        return runtime;
    }

    @Override
    public Optional<GlobalTransaction> current() {
        return Optional.ofNullable(runtimes.get().currentTransaction());
    }

    @Override
    public <T extends @Nullable Object, E extends Throwable> T call(
            Propagation propagation, TransactionOptions options, Work<T, E> work) throws E {
        return Demarcation.enter(runtimes.get(), Rules.of(propagation, options)).around(work);
    }

    @Override
    public <T extends @Nullable Object, E extends Throwable> T callWithLocks(Work<T, E> work) throws E {
        return Demarcation.enterLocks(runtimes.get(), null).around(work);
    }

    @Override
    public <T extends @Nullable Object, E extends Throwable> T callWithLocks(Duration lockTimeout, Work<T, E> work)
            throws E {
        if (lockTimeout.isNegative()) {
            throw new IllegalArgumentException("A lock timeout must be zero or more, but is " + lockTimeout);
        }
        return Demarcation.enterLocks(runtimes.get(), lockTimeout).around(work);
    }

    @Override
    public <T extends @Nullable Object, E extends Throwable> T join(String xid, Work<T, E> work) throws E {
        return Demarcation.enterJoined(runtimes.get(), xid).around(work);
    }
}
