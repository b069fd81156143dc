package io.afterimage.cdi.internal;

import io.afterimage.GlobalTransactional;
import io.afterimage.Propagation;
import io.afterimage.internal.ServerJta;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.spi.Annotated;
import jakarta.enterprise.inject.spi.AnnotatedMethod;
import jakarta.enterprise.inject.spi.AnnotatedType;
import jakarta.enterprise.inject.spi.Extension;
import jakarta.enterprise.inject.spi.ProcessSessionBean;
import java.lang.System.Logger.Level;
import java.lang.reflect.Modifier;
import org.jspecify.annotations.Nullable;

/** Warns on WildFly, which lets nobody hand a context to an EJB's asynchronous method. */
public class AsynchronousEjbs implements Extension {

    void warn(@Observes ProcessSessionBean<?> event) {
        if (ServerJta.INSTALLED.get() != null) {
            return;
        }
        AnnotatedType<?> bean = event.getAnnotatedBeanClass();
        for (AnnotatedMethod<?> method : bean.getMethods()) {
            if (Modifier.isPublic(method.getJavaMember().getModifiers())
                    && (isAsynchronous(method) || isAsynchronous(method.getDeclaringType()))
                    && !isDeliberate(
                            Bindings.on(bean.getJavaClass(), method.getJavaMember(), GlobalTransactional.class))) {
                System.getLogger("io.afterimage.bypass")
                        .log(
                                Level.WARNING,
                                "{0} is an asynchronous EJB method, which on this server does not run in the global transaction of"
                                        + " its caller, so a rollback does not undo its writes. Use a managed executor or pass it the"
                                        + " XID. If it is meant to stay outside, give it Propagation.NOT_SUPPORTED or REQUIRES_NEW.",
                                TransactionalMethod.nameOf(method.getJavaMember()));
            }
        }
    }

    private static boolean isAsynchronous(Annotated annotated) {
        return annotated.getAnnotations().stream()
                .anyMatch(each -> each.annotationType().getName().equals("jakarta.ejb.Asynchronous"));
    }

    /** These either leave the caller's transaction anyway, or fail without it. */
    private static boolean isDeliberate(@Nullable GlobalTransactional annotation) {
        return annotation != null
                && annotation.propagation() != Propagation.REQUIRED
                && annotation.propagation() != Propagation.SUPPORTS;
    }
}
