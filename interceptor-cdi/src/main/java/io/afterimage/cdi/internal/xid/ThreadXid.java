package io.afterimage.cdi.internal.xid;

import io.afterimage.internal.Binding;
import io.afterimage.internal.Registry;
import io.afterimage.internal.TransactionRuntime;
import jakarta.enterprise.concurrent.spi.ThreadContextProvider;
import jakarta.enterprise.concurrent.spi.ThreadContextSnapshot;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Runs the tasks and stages of managed executors in the global transaction of the code that made them. */
public final class ThreadXid implements ThreadContextProvider {

    @Override
    public String getThreadContextType() {
        return "GlobalTransaction";
    }

    @Override
    public ThreadContextSnapshot currentContext(Map<String, String> properties) {
        TransactionRuntime runtime = Registry.find();
        Binding binding = runtime == null ? null : runtime.current();
        return snapshot(binding == null || binding.transaction() == null ? null : binding);
    }

    @Override
    public ThreadContextSnapshot clearedContext(Map<String, String> properties) {
        return snapshot(null);
    }

    private static ThreadContextSnapshot snapshot(@Nullable Binding binding) {
        return () -> {
            TransactionRuntime runtime = Registry.find();
            if (runtime == null) {
                return () -> {};
            }
            Binding previous = runtime.bind(binding);
            return () -> runtime.bind(previous);
        };
    }
}
