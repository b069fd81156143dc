package io.afterimage.cdi.internal;

import io.afterimage.SagaStep;
import jakarta.annotation.Priority;
import jakarta.inject.Inject;
import jakarta.interceptor.AroundInvoke;
import jakarta.interceptor.Interceptor;
import jakarta.interceptor.InvocationContext;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/** As {@link TccInterceptor}, for the other annotation. */
@Interceptor
@SagaStep(compensate = "", dataSource = "")
@Priority(TccInterceptor.PRIORITY)
public class SagaStepInterceptor implements Serializable {
    private static final long serialVersionUID = 1L;

    @Inject
    Steps steps;

    @AroundInvoke
    @Nullable
    Object intercept(InvocationContext invocation) throws Exception {
        return steps.intercept(invocation);
    }
}
