package io.afterimage.internal;

import io.afterimage.Propagation;
import io.afterimage.PropagationException;
import io.afterimage.TransactionOptions;
import io.afterimage.Work;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * One stay inside a transactional method. {@link #around} is the whole of it. A caller that must decide later, or on
 * another thread, calls {@link #unbind} on the entering thread and {@link #complete} when it knows the result.
 */
public final class Demarcation {
    private static final Rules PLAIN = Rules.of(Propagation.SUPPORTS, TransactionOptions.defaults());

    private final TransactionRuntime runtime;
    private final Rules rules;
    private final @Nullable Binding binding;
    private final @Nullable Binding previous;
    private final Role role;

    private enum Role {
        /** Began the transaction, and ends it. */
        INITIATOR,
        /** Shares its caller's transaction, and can only mark it. */
        PARTICIPANT,
        /** Joined by XID, and leaves again. */
        GUEST,
        /** Has no say in any outcome. */
        BYSTANDER
    }

    private Demarcation(TransactionRuntime runtime, Rules rules, @Nullable Binding binding, Role role) {
        this.runtime = runtime;
        this.rules = rules;
        this.binding = binding;
        this.role = role;
        this.previous = runtime.bind(binding);
    }

    /** Begins, joins or suspends as the propagation says, and binds the result to this thread. */
    public static Demarcation enter(TransactionRuntime runtime, Rules rules) {
        Binding current = runtime.current();
        Transaction callers = current == null ? null : current.transaction();
        if (Binding.STEP.equals(current) && rules.propagation() != Propagation.REQUIRES_NEW) {
            // The step's compensation answers for this work too.
            return new Demarcation(runtime, rules, current, Role.BYSTANDER);
        }
        if (callers == null) {
            return switch (rules.propagation()) {
                case REQUIRED, REQUIRES_NEW -> beginning(runtime, rules);
                case SUPPORTS, NOT_SUPPORTED, NEVER -> new Demarcation(runtime, rules, current, Role.BYSTANDER);
                case MANDATORY ->
                    throw new PropagationException(
                            null, subject(rules) + " is MANDATORY, but its caller is in no global transaction.");
            };
        }
        return switch (rules.propagation()) {
            case REQUIRED, SUPPORTS, MANDATORY -> {
                Binding joined = rules.options()
                        .lockTimeout()
                        .map(callers::withLockTimeout)
                        .orElse(current);
                yield new Demarcation(runtime, rules, joined, Role.PARTICIPANT);
            }
            case REQUIRES_NEW -> beginning(runtime, rules);
            case NOT_SUPPORTED -> new Demarcation(runtime, rules, Binding.SUSPENDED, Role.BYSTANDER);
            case NEVER ->
                throw new PropagationException(
                        callers.xid(),
                        subject(rules) + " is NEVER, but its caller is in global transaction " + callers.xid() + ".");
        };
    }

    /** Makes this thread honour global locks. In a transaction, which does so anyway, only the timeout changes. */
    public static Demarcation enterLocks(TransactionRuntime runtime, @Nullable Duration lockTimeout) {
        Binding current = runtime.current();
        Transaction callers = current == null ? null : current.transaction();
        Binding binding;
        if (Binding.STEP.equals(current)) {
            binding = current;
        } else if (callers == null) {
            binding = runtime.locksOnly(lockTimeout);
        } else {
            binding = lockTimeout == null ? current : callers.withLockTimeout(lockTimeout);
        }
        return new Demarcation(runtime, PLAIN, binding, Role.BYSTANDER);
    }

    /** Joins an XID that came from outside, and binds it to this thread. */
    public static Demarcation enterJoined(TransactionRuntime runtime, String xid) {
        return new Demarcation(runtime, PLAIN, runtime.join(xid), Role.GUEST);
    }

    private static Demarcation beginning(TransactionRuntime runtime, Rules rules) {
        return new Demarcation(runtime, rules, runtime.begin(rules.options()), Role.INITIATOR);
    }

    private static String subject(Rules rules) {
        return rules.options().name().isEmpty() ? "This work" : rules.options().name();
    }

    /** What the method runs in. */
    public @Nullable Binding binding() {
        return binding;
    }

    public @Nullable Transaction transaction() {
        return binding == null ? null : binding.transaction();
    }

    /** Whether this stay began its transaction. */
    public boolean began() {
        return role == Role.INITIATOR;
    }

    /** Runs the work, unbinds and completes. */
    public <T extends @Nullable Object, E extends Throwable> T around(Work<T, E> work) throws E {
        T result;
        try {
            result = work.run();
        } catch (Throwable failure) {
            unbind();
            complete(failure);
            throw failure;
        }
        unbind();
        complete(null);
        return result;
    }

    /** Gives the entering thread back the binding that it had. */
    public void unbind() {
        runtime.bind(previous);
    }

    /**
     * Commits, rolls back or marks rollback-only, as the rules say. It throws when the outcome is not the one that the
     * method's own result would suggest to its caller; the method's failure is then attached as suppressed.
     */
    public void complete(@Nullable Throwable failure) {
        Transaction transaction = transaction();
        if (transaction == null || role == Role.BYSTANDER) {
            return;
        }
        Throwable fatal = failure != null && rules.rollsBackOn(failure) ? failure : null;
        try {
            if (role != Role.INITIATOR) {
                stepOut(transaction, fatal);
            } else if (fatal != null) {
                transaction.rollback();
            } else {
                transaction.commit();
            }
        } catch (RuntimeException outcome) {
            if (failure != null) {
                outcome.addSuppressed(failure);
            }
            throw outcome;
        }
    }

    private void stepOut(Transaction transaction, @Nullable Throwable fatal) {
        if (fatal != null) {
            // Not the message, which may hold row values.
            String reason = subject(rules) + " threw " + fatal.getClass().getSimpleName();
            quietly(() -> transaction.setRollbackOnly(reason), fatal);
            if (role == Role.GUEST) {
                quietly(transaction::leave, fatal);
            }
        } else if (role == Role.GUEST) {
            transaction.leave();
        }
    }

    /** The caller learns of a failure either way, and the method's own says more. */
    private static void quietly(Runnable step, Throwable failure) {
        try {
            step.run();
        } catch (RuntimeException e) {
            failure.addSuppressed(e);
        }
    }
}
