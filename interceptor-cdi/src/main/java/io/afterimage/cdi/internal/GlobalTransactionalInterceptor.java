package io.afterimage.cdi.internal;

import io.afterimage.GlobalTransactional;
import jakarta.annotation.Priority;
import jakarta.inject.Inject;
import jakarta.interceptor.AroundInvoke;
import jakarta.interceptor.AroundTimeout;
import jakarta.interceptor.Interceptor;
import jakarta.interceptor.InvocationContext;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * The inner half of {@link GlobalTransactional}. It runs inside {@code @Transactional}, so that it finds a CDI bean as it
 * finds an EJB: with the JTA transaction begun.
 */
@Interceptor
@GlobalTransactional
@Priority(Interceptor.Priority.PLATFORM_BEFORE + 210)
public class GlobalTransactionalInterceptor implements Serializable {
    private static final long serialVersionUID = 1L;

    @Inject
    Boundaries boundaries;

    @AroundInvoke
    @AroundTimeout
    @Nullable
    Object intercept(InvocationContext invocation) throws Exception {
        Ending ending =
                invocation.getContextData().get(Ending.class.getName()) instanceof Ending outer ? outer : new Ending();
        return boundaries.transactional(StageMethod.innerRules(invocation), ending, () -> {
            InjectedSources.check(invocation.getTarget());
            return invocation.proceed();
        });
    }
}
