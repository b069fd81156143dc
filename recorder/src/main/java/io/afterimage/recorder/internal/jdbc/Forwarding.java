package io.afterimage.recorder.internal.jdbc;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.SQLException;
import java.sql.Wrapper;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Stands in front of one of the driver's objects. What a subclass does not take up goes to that object. */
abstract class Forwarding implements InvocationHandler {
    private static final Object[] NO_ARGUMENTS = {};

    /** The driver's object. */
    abstract Object target();

    abstract @Nullable Object handle(Object proxy, Method method, @Nullable Object[] arguments) throws SQLException;

    /** The application now holds the driver's own object. */
    void exposed() {}

    final <T> T as(Class<T> type) {
        return type.cast(Proxy.newProxyInstance(Forwarding.class.getClassLoader(), new Class<?>[] {type}, this));
    }

    @Override
    public final @Nullable Object invoke(Object proxy, Method method, @Nullable Object @Nullable [] given)
            throws SQLException {
        @Nullable Object[] arguments = given == null ? NO_ARGUMENTS : given;
        Class<?> declarer = method.getDeclaringClass();
        if (declarer == Object.class) {
            return switch (method.getName()) {
                case "equals" -> isSame(proxy, arguments[0]);
                case "hashCode" -> System.identityHashCode(proxy);
                default -> target().toString();
            };
        }
        if (declarer == Wrapper.class) {
            return unwrap(proxy, method, (Class<?>) Objects.requireNonNull(arguments[0]));
        }
        return handle(proxy, method, arguments);
    }

    private boolean isSame(Object proxy, @Nullable Object other) {
        return other != null && other.getClass() == proxy.getClass() && equals(Proxy.getInvocationHandler(other));
    }

    private @Nullable Object unwrap(Object proxy, Method method, Class<?> type) throws SQLException {
        boolean asking = method.getName().equals("isWrapperFor");
        if (type.isInstance(proxy) || type.isInstance(this)) {
            Object wrapper = type.isInstance(proxy) ? proxy : this;
            return asking ? true : wrapper;
        }
        if (type.getPackageName().equals("java.sql")) {
            if (asking) {
                return false;
            }
            throw new SQLException(
                    "This is not a " + type.getName() + ". Unwrap to one of the driver's own types.", "HY000");
        }
        if (!asking) {
            exposed();
        }
        return forward(method, new Object[] {type});
    }

    final @Nullable Object forward(Method method, @Nullable Object[] arguments) throws SQLException {
        return call(target(), method, arguments);
    }

    /** Drivers expect their own arrays and large objects back. */
    static @Nullable Object call(Object target, Method method, @Nullable Object[] arguments) throws SQLException {
        for (int i = 0; i < arguments.length; i++) {
            if (arguments[i] instanceof Proxy proxy && Proxy.getInvocationHandler(proxy) instanceof Forwarding ours) {
                arguments[i] = ours.target();
            }
        }
        try {
            return method.invoke(target, arguments);
        } catch (InvocationTargetException e) {
            if (e.getCause() instanceof SQLException failure) {
                throw failure;
            }
            if (e.getCause() instanceof RuntimeException failure) {
                throw failure;
            }
            if (e.getCause() instanceof Error failure) {
                throw failure;
            }
            throw new SQLException(e.getCause());
        } catch (IllegalAccessException e) {
            throw new LinkageError("JDBC methods are public", e);
        }
    }
}
