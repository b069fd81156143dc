package io.afterimage.cdi.internal;

import io.afterimage.GlobalLock;
import io.afterimage.internal.Rules;
import jakarta.annotation.Priority;
import jakarta.inject.Inject;
import jakarta.interceptor.AroundInvoke;
import jakarta.interceptor.AroundTimeout;
import jakarta.interceptor.Interceptor;
import jakarta.interceptor.InvocationContext;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/** Carries out {@link GlobalLock}. */
@Interceptor
@GlobalLock
@Priority(Interceptor.Priority.PLATFORM_BEFORE + 220)
public class GlobalLockInterceptor implements Serializable {
    private static final long serialVersionUID = 1L;

    @Inject
    Boundaries boundaries;

    @AroundInvoke
    @AroundTimeout
    @Nullable
    Object intercept(InvocationContext invocation) throws Exception {
        GlobalLock annotation = Bindings.of(invocation, GlobalLock.class);
        return boundaries.withLocks(
                Rules.lockTimeout(annotation, TransactionalMethod.nameOf(invocation.getMethod())), invocation::proceed);
    }
}
