package io.afterimage.cdi.internal;

import io.afterimage.PropagationException;
import io.afterimage.internal.Binding;
import io.afterimage.internal.Bypass;
import io.afterimage.internal.NamedResource;
import io.afterimage.internal.Registry;
import io.afterimage.internal.ServerJta;
import io.afterimage.internal.Step;
import io.afterimage.internal.Transaction;
import io.afterimage.internal.TransactionRuntime;
import jakarta.enterprise.context.control.RequestContextController;
import jakarta.enterprise.context.spi.CreationalContext;
import jakarta.enterprise.inject.Instance;
import jakarta.enterprise.inject.spi.Bean;
import jakarta.enterprise.inject.spi.BeanManager;
import jakarta.interceptor.InvocationContext;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLTransactionRollbackException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import javax.naming.InitialContext;
import javax.naming.NamingException;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** One step of a running application. Its local transactions are JTA transactions. Thread-safe. */
final class BeanStep implements Step {

    /**
     * What an application's steps share.
     *
     * @param context runs a task on the calling thread, as the application
     */
    record Surroundings(
            BeanManager beans, ServerJta jta, StepTransactions transactions, Executor context, StepJson json) {}

    private final Bean<?> bean;
    private final StepDeclaration declared;
    private final Surroundings around;
    private final Description description;

    /** Throws {@link IllegalArgumentException} if its data source is not the adapter's. */
    BeanStep(Bean<?> bean, StepDeclaration declared, Surroundings around) {
        this.bean = bean;
        this.declared = declared;
        this.around = around;
        NamedResource resource = Bypass.resourceOf(dataSource(declared));
        if (resource == null) {
            throw new IllegalArgumentException(subject(declared) + " is no Afterimage connection factory.");
        }
        this.description =
                new Description(declared.kind(), declared.name(), resource.resourceName(), declared.external());
    }

    /** The type through which the container lets the method be called: the bean's class, or an EJB's interface. */
    static Optional<Type> viewOf(Bean<?> bean, Method method) {
        return bean.getTypes().stream()
                .filter(type -> methodIn(type, method).isPresent())
                .min(Comparator.comparing(type -> !rawOf(type).equals(bean.getBeanClass())));
    }

    private static Optional<Method> methodIn(Type view, Method method) {
        if (method.getDeclaringClass().isAssignableFrom(rawOf(view))) {
            return Optional.of(method);
        }
        return Stream.of(rawOf(view).getMethods())
                .filter(other -> other.getName().equals(method.getName())
                        && Arrays.equals(other.getParameterTypes(), method.getParameterTypes()))
                .findFirst();
    }

    private static Class<?> rawOf(Type type) {
        return (Class<?>) (type instanceof ParameterizedType generic ? generic.getRawType() : type);
    }

    /** Looked up at each use, because the server may replace it. */
    @SuppressWarnings("BanJNDI") // The name is a constant in the application's code.
    private static @Nullable DataSource dataSource(StepDeclaration declared) {
        try {
            return InitialContext.<Object>doLookup(declared.dataSource()) instanceof DataSource source ? source : null;
        } catch (NamingException e) {
            throw new IllegalArgumentException(subject(declared) + " cannot be looked up.", e);
        }
    }

    private static String subject(StepDeclaration declared) {
        return "The dataSource " + declared.dataSource() + " of step " + declared.name();
    }

    /** The adapter learns the container's credentials, which the fence table needs, only when a connection is taken. */
    static void signOn(StepDeclaration declared) {
        try {
            Objects.requireNonNull(dataSource(declared)).getConnection().close();
        } catch (SQLException e) {
            Boundaries.LOG.log(
                    System.Logger.Level.WARNING,
                    "{0} cannot reach its database yet (SQLState {1}).",
                    subject(declared),
                    e.getSQLState());
        }
    }

    @Override
    public Description description() {
        return description;
    }

    @Nullable
    Object intercept(InvocationContext invocation) throws Exception {
        TransactionRuntime runtime = Registry.require();
        Transaction transaction = runtime.currentTransaction();
        if (transaction == null) {
            throw new PropagationException(
                    null,
                    "Step " + declared.name()
                            + (Binding.STEP.equals(runtime.current())
                                    ? " was called inside another step, or its phase two. Call it from the global transaction itself."
                                    : " needs a global transaction, but its caller is in none. Add @GlobalTransactional there."));
        }
        String arguments;
        try {
            arguments = around.json().writeAll(declared.storedTypes(), invocation.getParameters());
        } catch (IllegalArgumentException e) {
            transaction.setRollbackOnly("the arguments of step " + declared.name() + " could not be stored");
            throw e;
        }
        AtomicReference<@Nullable Object> result = new AtomicReference<>();

        runtime.runStep(transaction, this, arguments, () -> {
            result.set(invocation.proceed());
            return declared.storesResult()
                    ? Optional.of(around.json().write(declared.method().getGenericReturnType(), result.get()))
                    : Optional.empty();
        });
        return result.get();
    }

    @Override
    public void inLocalTransaction(LocalWork work) throws Exception {
        AtomicBoolean committed = new AtomicBoolean();
        around.transactions().inNew(around.jta().registry(), committed, () -> {
            try (Connection connection =
                    Objects.requireNonNull(dataSource(declared)).getConnection()) {
                if (connection.getAutoCommit()) {
                    throw new IllegalStateException(
                            subject(declared) + " stays out of JTA. Use a factory that is transactional.");
                }
                work.run(connection);
            }
        });
        if (!committed.get()) {
            throw new SQLTransactionRollbackException(
                    "Its JTA transaction was marked rollback-only or timed out.", "40000");
        }
    }

    @Override
    public void inApplication(Task work) throws Exception {
        AtomicReference<@Nullable Exception> failure = new AtomicReference<>();
        around.context().execute(() -> {
            Instance<RequestContextController> controllers =
                    around.beans().createInstance().select(RequestContextController.class);
            RequestContextController request = controllers.get();
            request.activate();
            try {
                work.run();
            } catch (Exception e) {
                failure.set(e);
            } finally {
                request.deactivate();
                controllers.destroy(request);
            }
        });
        Exception thrown = failure.get();
        if (thrown != null) {
            throw thrown;
        }
    }

    @Override
    public void finish(boolean commit, String arguments, @Nullable String returned) throws Exception {
        StepDeclaration.Sequel sequel = commit ? Objects.requireNonNull(declared.confirm()) : declared.cancel();
        @Nullable
        Object[] parameters = sequel.parameters(
                around.json().readAll(declared.storedTypes(), arguments),
                sequel.returnedAt() < 0
                        ? null
                        : around.json().read(declared.method().getGenericReturnType(), returned));
        Type view = viewOf(bean, sequel.method()).orElseThrow();
        Method method = methodIn(view, sequel.method()).orElseThrow();
        method.setAccessible(true);
        CreationalContext<?> dependents = around.beans().createCreationalContext(bean);
        try {
            method.invoke(around.beans().getReference(bean, view, dependents), parameters);
        } catch (InvocationTargetException e) {
            throw e.getCause() instanceof Exception thrown ? thrown : e;
        } finally {
            dependents.release();
        }
    }
}
