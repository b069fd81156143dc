package io.afterimage.client.internal.jdbc;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** Dynamic proxies keep JDBC's several hundred plain delegations out of view. */
public final class Proxies {
    private static final Object[] NO_ARGUMENTS = {};

    /** Handles the methods of a JDBC interface. */
    @FunctionalInterface
    public interface Handler {
        @Nullable
        Object handle(Method method, @Nullable Object[] arguments) throws SQLException;
    }

    private Proxies() {}

    /** The proxy equals only itself. */
    public static <T> T of(Class<T> type, Handler handler) {
        InvocationHandler dispatch = (proxy, method, arguments) -> {
            if (method.getDeclaringClass() != Object.class) {
                return handler.handle(method, arguments == null ? NO_ARGUMENTS : arguments);
            }
            return switch (method.getName()) {
                case "equals" -> proxy == arguments[0];
                case "hashCode" -> System.identityHashCode(proxy);
                default -> "Afterimage " + type.getSimpleName() + "@" + System.identityHashCode(proxy);
            };
        };
        return type.cast(Proxy.newProxyInstance(Proxies.class.getClassLoader(), new Class<?>[] {type}, dispatch));
    }

    public static @Nullable Object call(Object target, Method method, @Nullable Object... arguments)
            throws SQLException {
        try {
            return method.invoke(target, arguments);
        } catch (InvocationTargetException e) {
            Throwable cause = e.getCause();
            if (cause instanceof SQLException failure) {
                throw failure;
            }
            if (cause instanceof RuntimeException failure) {
                throw failure;
            }
            if (cause instanceof Error failure) {
                throw failure;
            }
            throw new SQLException(cause);
        } catch (IllegalAccessException e) {
            throw new LinkageError("JDBC's methods are public", e);
        }
    }

    /** Answers {@code unwrap} and {@code isWrapperFor}: a JDBC interface leads to the proxy, never past it. */
    public static @Nullable Object unwrap(Object proxy, Object target, Method method, @Nullable Object[] arguments)
            throws SQLException {
        if (arguments[0] instanceof Class<?> type && type.isInstance(proxy)) {
            return method.getName().equals("unwrap") ? proxy : true;
        }
        return call(target, method, arguments);
    }
}
