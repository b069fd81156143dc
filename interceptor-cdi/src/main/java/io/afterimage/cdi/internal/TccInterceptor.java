package io.afterimage.cdi.internal;

import io.afterimage.Tcc;
import jakarta.annotation.Priority;
import jakarta.inject.Inject;
import jakarta.interceptor.AroundInvoke;
import jakarta.interceptor.Interceptor;
import jakarta.interceptor.InvocationContext;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/** Runs inside {@code @Transactional} and {@code @GlobalTransactional}, so that neither parts a try from its fence row. */
@Interceptor
@Tcc(confirm = "", cancel = "", dataSource = "")
@Priority(TccInterceptor.PRIORITY)
public class TccInterceptor implements Serializable {
    static final int PRIORITY = Interceptor.Priority.PLATFORM_BEFORE + 220;
    private static final long serialVersionUID = 1L;

    @Inject
    Steps steps;

    @AroundInvoke
    @Nullable
    Object intercept(InvocationContext invocation) throws Exception {
        return steps.intercept(invocation);
    }
}
