package io.afterimage.cdi.internal;

import io.afterimage.GlobalTransactionEvent;
import io.afterimage.Propagation;
import io.afterimage.TransactionOptions;
import io.afterimage.TransactionStatus;
import io.afterimage.Work;
import io.afterimage.cdi.internal.signals.SignalsExtension;
import io.afterimage.internal.Demarcation;
import io.afterimage.internal.JtaLink;
import io.afterimage.internal.Registry;
import io.afterimage.internal.Rules;
import io.afterimage.internal.ServerJta;
import io.afterimage.internal.Transaction;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.Event;
import jakarta.inject.Inject;
import java.lang.System.Logger.Level;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Where an application's global transactions begin and end, for the annotations and the manager alike. Thread-safe. */
@ApplicationScoped
public class Boundaries {
    static final System.Logger LOG = System.getLogger("io.afterimage.cdi");

    @FunctionalInterface
    interface Inner<T extends @Nullable Object, E extends Throwable> {
        T run(Ending ending) throws E;
    }

    @Inject
    Event<GlobalTransactionEvent> events;

    @Inject
    SignalsExtension signals;

    private volatile @Nullable ServerJta wildFly;

    ServerJta server() {
        ServerJta server = ServerJta.INSTALLED.get();
        if (server == null) {
            server = wildFly;
        }
        if (server == null) {
            server = WildFlyJta.lookUp();
            wildFly = server;
        }
        return server;
    }

    boolean inJta() {
        return JtaLink.isOpen(server().registry());
    }

    /** Gives the work a JTA transaction of its own if it needs one, and reports how its global transaction ended. */
    <T extends @Nullable Object, E extends Throwable> T aroundJta(TransactionalMethod method, Inner<T, E> inner)
            throws E {
        Ending ending = new Ending();
        T result;
        try {
            if (needsOwnJta(method)) {
                SeparateJta jta = new SeparateJta(server().manager());
                result = jta.suspended(() -> jta.inNew(method.rules()::rollsBackOn, () -> inner.run(ending)));
            } else {
                result = inner.run(ending);
            }
        } catch (Throwable failure) {
            ending.report(failure);
            throw failure;
        }
        ending.report(null);
        return result;
    }

    private boolean needsOwnJta(TransactionalMethod method) {
        Propagation propagation = method.rules().propagation();
        boolean leavesCaller = propagation == Propagation.REQUIRES_NEW
                || (propagation == Propagation.NOT_SUPPORTED
                        && Registry.require().currentTransaction() != null);
        if (!leavesCaller || method.hasOwnJta() || !inJta()) {
            return false;
        }
        if (method.hasExtendedContext()) {
            throw new IllegalStateException(method.rules().options().name() + " is " + propagation
                    + ", but its extended persistence context would be flushed in another transaction."
                    + " Add @TransactionAttribute(REQUIRES_NEW).");
        }
        return true;
    }

    <T extends @Nullable Object, E extends Throwable> T transactional(Rules rules, Ending ending, Work<T, E> work)
            throws E {
        ServerJta server = server();
        Demarcation demarcation = Demarcation.enter(Registry.require(), rules);
        Transaction begun = demarcation.began() ? demarcation.transaction() : null;
        return new Stay(server, demarcation, rules, ending).around(begun == null ? work : () -> announced(begun, work));
    }

    /** Announces a transaction that has just begun, and runs its work. */
    <T extends @Nullable Object, E extends Throwable> T announced(Transaction begun, Work<T, E> work) throws E {
        announce(begun);
        return signals.tracing().within(begun, work);
    }

    <T extends @Nullable Object, E extends Throwable> T withLocks(@Nullable Duration lockTimeout, Work<T, E> work)
            throws E {
        ServerJta server = server();
        Demarcation demarcation = Demarcation.enterLocks(Registry.require(), lockTimeout);
        Rules rules = Rules.of(Propagation.SUPPORTS, TransactionOptions.named("a @GlobalLock method"));
        return new Stay(server, demarcation, rules, new Ending()).around(work);
    }

    /** The initiator may commit as soon as this returns, so the work cannot wait for its caller's JTA transaction. */
    <T extends @Nullable Object, E extends Throwable> T joined(String xid, Work<T, E> work) throws E {
        if (!inJta()) {
            return Demarcation.enterJoined(Registry.require(), xid).around(work);
        }
        SeparateJta jta = new SeparateJta(server().manager());
        return jta.suspended(
                () -> Demarcation.enterJoined(Registry.require(), xid).around(() -> jta.inNew(failure -> true, work)));
    }

    /** Starts the span and fires the event of a transaction's begin, and arranges for those of its end. */
    void announce(Transaction transaction) {
        signals.tracing().begun(transaction);
        String xid = transaction.xid();
        String name = transaction.name();
        transaction.onCompletion(status -> {
            if (status == TransactionStatus.COMMITTED) {
                fire(new GlobalTransactionEvent.Committed(xid, name));
            } else if (status == TransactionStatus.ROLLED_BACK) {
                fire(new GlobalTransactionEvent.RolledBack(xid, name));
            } else if (status != TransactionStatus.UNKNOWN) {
                fire(new GlobalTransactionEvent.RollbackFailed(xid, name, status));
            }
            fire(new GlobalTransactionEvent.Completed(xid, name, status));
        });
        fire(new GlobalTransactionEvent.Begun(xid, name));
    }

    private void fire(GlobalTransactionEvent event) {
        try {
            events.fire(event);
        } catch (RuntimeException e) {
            LOG.log(Level.WARNING, "An observer of " + event + " failed.", e);
        }
    }
}
