package io.afterimage.cdi.internal;

import io.afterimage.GlobalTransaction;
import io.afterimage.GlobalTransactionManager;
import io.afterimage.Propagation;
import io.afterimage.TransactionOptions;
import io.afterimage.Work;
import io.afterimage.internal.Registry;
import io.afterimage.internal.Rules;
import io.afterimage.internal.RuntimeTransactionManager;
import io.afterimage.internal.Transaction;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.context.ContextNotActiveException;
import jakarta.inject.Inject;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The manager that applications inject. It treats JTA as the annotations do. */
@ApplicationScoped
public class ContainerTransactionManager implements GlobalTransactionManager {

    @Inject
    Boundaries boundaries;

    @Inject
    UnendedTransactions unended;

    @Override
    public GlobalTransaction begin(TransactionOptions options) {
        return byHand(plain -> plain.begin(options));
    }

    @Override
    public String detach() {
        if (boundaries.inJta()) {
            throw new IllegalStateException(
                    "Cannot detach a global transaction inside a JTA transaction. End that first.");
        }
        return Registry.require().detach();
    }

    @Override
    public GlobalTransaction resume(String ticket) {
        return byHand(plain -> plain.resume(ticket));
    }

    private GlobalTransaction byHand(Function<GlobalTransactionManager, GlobalTransaction> start) {
        if (boundaries.inJta()) {
            throw new IllegalStateException("Cannot begin a global transaction by hand inside a JTA transaction, whose"
                    + " writes would be committed after it. Begin it before the JTA transaction, or use"
                    + " @GlobalTransactional or call(...).");
        }
        Transaction transaction = (Transaction) start.apply(new RuntimeTransactionManager(Registry::require));
        try {
            unended.add(transaction);
        } catch (ContextNotActiveException e) {
            // A thread of the application's own. Only the timeout ends what it forgets.
        }
        boundaries.announce(transaction);
        return new GuardedTransaction(transaction, boundaries.server());
    }

    @Override
    public Optional<GlobalTransaction> current() {
        return Optional.ofNullable(Registry.require().currentTransaction())
                .map(transaction -> new GuardedTransaction(transaction, boundaries.server()));
    }

    @Override
    public <T extends @Nullable Object, E extends Throwable> T call(
            Propagation propagation, TransactionOptions options, Work<T, E> work) throws E {
        Rules rules = Rules.of(propagation, options);
        return boundaries.aroundJta(
                new TransactionalMethod(rules, false, false), ending -> boundaries.transactional(rules, ending, work));
    }

    @Override
    public <T extends @Nullable Object, E extends Throwable> T callWithLocks(Work<T, E> work) throws E {
        return boundaries.withLocks(null, work);
    }

    @Override
    public <T extends @Nullable Object, E extends Throwable> T callWithLocks(Duration lockTimeout, Work<T, E> work)
            throws E {
        if (lockTimeout.isNegative()) {
            throw new IllegalArgumentException("A lock timeout must be zero or more, but is " + lockTimeout);
        }
        return boundaries.withLocks(lockTimeout, work);
    }

    @Override
    public <T extends @Nullable Object, E extends Throwable> T join(String xid, Work<T, E> work) throws E {
        return boundaries.joined(xid, work);
    }
}
