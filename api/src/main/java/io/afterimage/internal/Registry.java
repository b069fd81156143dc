package io.afterimage.internal;

import io.afterimage.GlobalTransactionException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where the running adapter puts its runtime. It is static because this jar is all that the adapter and applications
 * share. Listeners and steps may come before the adapter starts, and they outlive its restarts. Thread-safe.
 */
public final class Registry {
    private static final List<RuntimeListener> listeners = new ArrayList<>();
    private static final List<Step> steps = new ArrayList<>();
    private static volatile @Nullable TransactionRuntime installed;

    private Registry() {}

    /** Throws {@link IllegalStateException} if another runtime is installed. */
    public static synchronized void install(TransactionRuntime runtime) {
        if (installed != null) {
            throw new IllegalStateException("An Afterimage resource adapter is already running in this server."
                    + " Deploy afterimage.rar once, and give it one connection factory for each database.");
        }
        listeners.forEach(runtime::addListener);
        steps.forEach(runtime::addStep);
        installed = runtime;
    }

    public static synchronized void uninstall(TransactionRuntime runtime) {
        if (runtime.equals(installed)) {
            installed = null;
            listeners.forEach(runtime::removeListener);
        }
    }

    public static @Nullable TransactionRuntime find() {
        return installed;
    }

    public static TransactionRuntime require() {
        TransactionRuntime runtime = installed;
        if (runtime == null) {
            throw new GlobalTransactionException(
                    null,
                    "The Afterimage resource adapter is not running. Deploy afterimage.rar in this server,"
                            + " or look in the server's log for why it did not start.");
        }
        return runtime;
    }

    public static synchronized void addListener(RuntimeListener listener) {
        listeners.add(listener);
        TransactionRuntime runtime = installed;
        if (runtime != null) {
            runtime.addListener(listener);
        }
    }

    public static synchronized void removeListener(RuntimeListener listener) {
        listeners.remove(listener);
        TransactionRuntime runtime = installed;
        if (runtime != null) {
            runtime.removeListener(listener);
        }
    }

    public static synchronized void addStep(Step step) {
        steps.add(step);
        TransactionRuntime runtime = installed;
        if (runtime != null) {
            runtime.addStep(step);
        }
    }

    public static synchronized void removeStep(Step step) {
        steps.remove(step);
        TransactionRuntime runtime = installed;
        if (runtime != null) {
            runtime.removeStep(step);
        }
    }
}
