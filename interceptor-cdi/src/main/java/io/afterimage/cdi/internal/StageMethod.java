package io.afterimage.cdi.internal;

import io.afterimage.Propagation;
import io.afterimage.Work;
import io.afterimage.internal.Demarcation;
import io.afterimage.internal.Registry;
import io.afterimage.internal.Rules;
import io.afterimage.internal.Transaction;
import jakarta.enterprise.concurrent.Asynchronous;
import jakarta.interceptor.InvocationContext;
import java.lang.reflect.Method;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One call of an annotated method that returns a {@link CompletionStage}. The stage's result counts as the method's: a
 * transaction that it began ends when the stage completes, and the caller's stage completes only after that.
 */
record StageMethod(Boundaries boundaries, TransactionalMethod method, InvocationContext invocation) {

    static boolean isOne(Method method) {
        return method.getReturnType() == CompletionStage.class || method.getReturnType() == CompletableFuture.class;
    }

    /** The rules by which the inner interceptor runs a method: it only joins what was begun here. */
    static Rules innerRules(InvocationContext invocation) {
        return invocation.getContextData().get(Rules.class.getName()) instanceof Rules joining
                ? joining
                : TransactionalMethod.of(invocation).rules();
    }

    /** The work is what runs a method that returns anything else. */
    @Nullable
    Object call(Work<@Nullable Object, Exception> usual) throws Exception {
        Rules rules = method.rules();
        Transaction callers = Registry.require().currentTransaction();
        if (rules.propagation() == Propagation.REQUIRES_NEW
                || (rules.propagation() == Propagation.REQUIRED && callers == null)) {
            return boundaries.inJta() ? apartFromJta() : begin(invocation::proceed);
        }
        Object result = withOwnFuture(usual);
        if (callers == null || rules.propagation() == Propagation.NOT_SUPPORTED) {
            return result;
        }
        return after(result, failure -> {
            if (failure != null && rules.rollsBackOn(failure) && !callers.isEnded()) {
                callers.setRollbackOnly(rules.options().name() + " failed with "
                        + failure.getClass().getSimpleName());
            }
        });
    }

    /** A JTA transaction cannot wait for the stage, so the method gets one that commits, as a branch, on return. */
    private @Nullable Object apartFromJta() throws Exception {
        if (method.hasExtendedContext()) {
            throw new IllegalStateException(method.rules().options().name() + " returns a stage, but its extended"
                    + " persistence context would be flushed outside its global transaction. Use a plain one.");
        }
        SeparateJta jta = new SeparateJta(boundaries.server().manager());
        Work<@Nullable Object, Exception> branch = () -> jta.inNew(method.rules()::rollsBackOn, invocation::proceed);
        return jta.suspended(() -> Optional.ofNullable(begin(branch))).orElse(null);
    }

    private @Nullable Object begin(Work<@Nullable Object, Exception> work) throws Exception {
        Rules rules = method.rules();
        invocation
                .getContextData()
                .put(
                        Rules.class.getName(),
                        new Rules(Propagation.MANDATORY, rules.options(), rules.rollbackFor(), rules.noRollbackFor()));
        Demarcation demarcation = Demarcation.enter(Registry.require(), rules);
        Object result;
        try {
            Transaction begun = Objects.requireNonNull(demarcation.transaction());
            result = boundaries
                    .announced(begun, () -> Optional.ofNullable(withOwnFuture(work)))
                    .orElse(null);
        } catch (Throwable failure) {
            demarcation.unbind();
            demarcation.complete(failure);
            throw failure;
        }
        demarcation.unbind();
        return after(result, demarcation::complete);
    }

    /** {@code Asynchronous.Result.complete} would otherwise tell the caller of success before the commit. */
    private @Nullable Object withOwnFuture(Work<@Nullable Object, Exception> work) throws Exception {
        if (!invocation.getMethod().isAnnotationPresent(Asynchronous.class)) {
            return work.run();
        }
        CompletableFuture<Object> callers = Asynchronous.Result.getFuture();
        Asynchronous.Result.setFuture(callers.newIncompleteFuture());
        try {
            return work.run();
        } finally {
            Asynchronous.Result.setFuture(callers);
        }
    }

    private static @Nullable Object after(@Nullable Object result, Consumer<@Nullable Throwable> verdict) {
        if (!(result instanceof CompletionStage<?> stage)) {
            verdict.accept(null);
            return result;
        }
        CompletionStage<?> decided = stage.handle((value, thrown) -> {
            Throwable failure =
                    thrown instanceof CompletionException && thrown.getCause() != null ? thrown.getCause() : thrown;
            verdict.accept(failure);
            if (failure != null) {
                throw new CompletionException(failure);
            }
            return value;
        });
        // One stage further, because a stage that its holder cancels does not run.
        return decided.thenApply(value -> value);
    }
}
