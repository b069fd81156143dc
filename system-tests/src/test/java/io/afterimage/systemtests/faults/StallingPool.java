package io.afterimage.systemtests.faults;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.concurrent.Callable;
import javax.sql.DataSource;

/** Lets a thread stop just short of its database's commit, when its branch is already registered. */
final class StallingPool {
    private static final ThreadLocal<Callable<?>> BEFORE_COMMIT = new ThreadLocal<>();

    private StallingPool() {}

    static DataSource around(DataSource pool) {
        return intercept(DataSource.class, pool);
    }

    /** For this thread's next commit. */
    static void beforeCommit(Callable<?> stall) {
        BEFORE_COMMIT.set(stall);
    }

    private static <T> T intercept(Class<T> type, T target) {
        return type.cast(Proxy.newProxyInstance(
                StallingPool.class.getClassLoader(),
                new Class<?>[] {type},
                (proxy, method, arguments) -> invoke(target, method, arguments)));
    }

    private static boolean commits(Object target, Method method, Object[] arguments) throws SQLException {
        return switch (method.getName()) {
            case "commit" -> true;
            case "prepareStatement" -> arguments[0].toString().endsWith("; COMMIT");
            case "setAutoCommit" -> arguments[0].equals(true) && !((Connection) target).getAutoCommit();
            default -> false;
        };
    }

    private static Object invoke(Object target, Method method, Object[] arguments) throws Throwable {
        Callable<?> stall = BEFORE_COMMIT.get();
        if (stall != null && commits(target, method, arguments)) {
            BEFORE_COMMIT.remove();
            stall.call();
        }
        try {
            Object result = method.invoke(target, arguments);
            return method.getName().equals("getConnection") ? intercept(Connection.class, (Connection) result) : result;
        } catch (InvocationTargetException e) {
            throw e.getCause();
        }
    }
}
