package io.afterimage.arquillian.app;

import java.lang.reflect.Method;
import java.util.Optional;
import org.jboss.arquillian.junit5.ArquillianExtension;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.InvocationInterceptor;
import org.junit.jupiter.api.extension.ReflectiveInvocationContext;

/**
 * For each case of a parameterized test, Arquillian has the server run all of its cases. This asks the server once, and
 * gives every case that verdict.
 */
public class CasesOnce implements InvocationInterceptor {
    private record Verdict(Optional<Throwable> failure) {}

    @Override
    public void interceptTestTemplateMethod(
            Invocation<Void> invocation, ReflectiveInvocationContext<Method> call, ExtensionContext context)
            throws Throwable {
        if (context.getConfigurationParameter(ArquillianExtension.RUNNING_INSIDE_ARQUILLIAN)
                .isPresent()) {
            invocation.proceed();
            return;
        }
        ExtensionContext.Store ofMethod =
                context.getParent().orElseThrow().getStore(ExtensionContext.Namespace.create(CasesOnce.class));
        Verdict verdict = ofMethod.get(Verdict.class, Verdict.class);
        if (verdict == null) {
            verdict = verdictOf(invocation);
            ofMethod.put(Verdict.class, verdict);
        } else {
            invocation.skip();
        }
        if (verdict.failure().isPresent()) {
            throw verdict.failure().get();
        }
    }

    private static Verdict verdictOf(Invocation<Void> invocation) {
        try {
            invocation.proceed();
            return new Verdict(Optional.empty());
        } catch (Throwable failure) {
            return new Verdict(Optional.of(failure));
        }
    }
}
