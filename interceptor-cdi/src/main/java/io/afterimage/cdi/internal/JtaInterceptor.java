package io.afterimage.cdi.internal;

import io.afterimage.GlobalTransactional;
import io.afterimage.Work;
import jakarta.annotation.Priority;
import jakarta.inject.Inject;
import jakarta.interceptor.AroundInvoke;
import jakarta.interceptor.AroundTimeout;
import jakarta.interceptor.Interceptor;
import jakarta.interceptor.InvocationContext;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/** The outer half of {@link GlobalTransactional}. It runs before {@code @Transactional} and sees how JTA ended. */
@Interceptor
@GlobalTransactional
@Priority(Interceptor.Priority.PLATFORM_BEFORE + 100)
public class JtaInterceptor implements Serializable {
    private static final long serialVersionUID = 1L;

    @Inject
    Boundaries boundaries;

    @AroundInvoke
    @AroundTimeout
    @Nullable
    Object intercept(InvocationContext invocation) throws Exception {
        TransactionalMethod method = TransactionalMethod.of(invocation);
        Work<@Nullable Object, Exception> usual = () -> boundaries.aroundJta(method, ending -> {
            invocation.getContextData().put(Ending.class.getName(), ending);
            return invocation.proceed();
        });
        return StageMethod.isOne(invocation.getMethod())
                ? new StageMethod(boundaries, method, invocation).call(usual)
                : usual.run();
    }
}
