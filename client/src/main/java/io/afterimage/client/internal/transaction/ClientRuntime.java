package io.afterimage.client.internal.transaction;

import com.google.protobuf.ByteString;
import io.afterimage.CoordinatorUnavailableException;
import io.afterimage.TransactionOptions;
import io.afterimage.Work;
import io.afterimage.client.internal.link.NoAnswerException;
import io.afterimage.client.internal.link.Xids;
import io.afterimage.client.internal.steps.Try;
import io.afterimage.internal.Binding;
import io.afterimage.internal.Condition;
import io.afterimage.internal.Fallback;
import io.afterimage.internal.RuntimeListener;
import io.afterimage.internal.Step;
import io.afterimage.internal.Transaction;
import io.afterimage.internal.TransactionRuntime;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Begins and joins transactions, and knows which thread is in which. Thread-safe. */
public final class ClientRuntime implements TransactionRuntime {
    private static final int KEY_LENGTH = 16;

    private final Services services;
    private final Offerings offerings;
    private final SecureRandom random = new SecureRandom();
    private final long lockOwnerSeed = (random.nextLong() >>> 2) + 1;
    private volatile Fallback fallback = onThread -> onThread;

    @SuppressWarnings("ThreadLocalUsage") // two clients in one JVM do not share their transactions
    private final ThreadLocal<@Nullable Binding> bindings = new ThreadLocal<>();

    /** A transaction that was begun on a thread, with what that thread goes back to. */
    private record BegunHere(
            InitiatedTransaction transaction, @Nullable Binding before) implements Binding {}

    public ClientRuntime(Services services, Offerings offerings) {
        this.services = services;
        this.offerings = offerings;
    }

    @Override
    public Transaction begin(TransactionOptions options) {
        return initiate(options);
    }

    @Override
    public Transaction beginOnThread(TransactionOptions options) {
        return onThread(initiate(options));
    }

    @Override
    public String detach() {
        if (bindings.get() instanceof BegunHere begun && !begun.transaction().isEnded()) {
            return begun.transaction().detach().text();
        }
        throw new IllegalStateException(
                "Only an open transaction from begin() or resume() on this thread can be detached.");
    }

    @Override
    public Transaction resume(String ticket) {
        InitiatedTransaction transaction = InitiatedTransaction.resume(services, Ticket.parse(ticket), this::unbind);
        services.listeners().tell(listener -> listener.begun(transaction));
        return onThread(transaction);
    }

    private Transaction onThread(InitiatedTransaction transaction) {
        Binding before = bindings.get();
        // One that another thread has ended is not gone back to.
        bind(new BegunHere(
                transaction,
                before instanceof BegunHere stale && stale.transaction().isEnded() ? stale.before() : before));
        return transaction;
    }

    private InitiatedTransaction initiate(TransactionOptions options) {
        try {
            services.link().requireUp();
        } catch (NoAnswerException e) {
            throw new CoordinatorUnavailableException(null, "Cannot begin a global transaction. " + e.getMessage());
        }
        byte[] secret = new byte[Xids.LENGTH + KEY_LENGTH];
        random.nextBytes(secret);
        InitiatedTransaction transaction = new InitiatedTransaction(
                services, Xids.of(secret), ByteString.copyFrom(secret, Xids.LENGTH, KEY_LENGTH), options, this::unbind);
        services.listeners().tell(listener -> listener.begun(transaction));
        return transaction;
    }

    private void unbind(Transaction ended) {
        Binding binding = bindings.get();
        if (binding != null && ended.equals(binding.transaction())) {
            bind(binding instanceof BegunHere begun ? begun.before() : null);
        }
    }

    @Override
    public Transaction join(String xid) {
        return JoinedTransaction.join(services, xid);
    }

    @Override
    public Binding locksOnly(@Nullable Duration lockTimeout) {
        return new LockScope(
                services, lockTimeout == null ? services.settings().lockTimeout() : lockTimeout, lockOwnerSeed);
    }

    @Override
    public @Nullable Binding bind(@Nullable Binding binding) {
        Binding previous = bindings.get();
        bindings.set(binding);
        return previous;
    }

    @Override
    public @Nullable Binding current() {
        return fallback.resolve(bindings.get());
    }

    @Override
    public void setFallback(Fallback fallback) {
        this.fallback = fallback;
    }

    @Override
    public void addListener(RuntimeListener listener) {
        services.listeners().add(listener);
    }

    @Override
    public void removeListener(RuntimeListener listener) {
        services.listeners().remove(listener);
    }

    @Override
    public void leaveUnrecorded(String resource, String table) {
        offerings.leaveUnrecorded(resource, table);
    }

    @Override
    public Condition condition() {
        return new Condition(services.link().isUp(), offerings.backlog());
    }

    @Override
    public void addStep(Step step) {
        offerings.addStep(step);
    }

    @Override
    public void removeStep(Step step) {
        offerings.removeStep(step);
    }

    @Override
    public void runStep(Transaction transaction, Step step, String arguments, Work<Optional<String>, Exception> body)
            throws Exception {
        Binding before = bind(Binding.STEP);
        try {
            new Try((BranchHost) transaction, step, arguments, body).run(offerings);
        } finally {
            bind(before);
        }
    }
}
