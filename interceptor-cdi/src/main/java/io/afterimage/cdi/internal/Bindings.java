package io.afterimage.cdi.internal;

import jakarta.enterprise.inject.Stereotype;
import jakarta.interceptor.InterceptorBinding;
import jakarta.interceptor.InvocationContext;
import java.lang.annotation.Annotation;
import java.lang.reflect.Method;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Finds the annotation that made an interceptor run, which Jakarta EE 10 does not hand to it. */
public final class Bindings {
    /** Weld lists the bindings here, those that extensions added too. */
    private static final String WELD_BINDINGS = "org.jboss.weld.interceptor.bindings";

    private Bindings() {}

    static <A extends Annotation> A of(InvocationContext invocation, Class<A> type) {
        if (invocation.getContextData().get(WELD_BINDINGS) instanceof Collection<?> bindings) {
            for (Object binding : bindings) {
                if (type.isInstance(binding)) {
                    return type.cast(binding);
                }
            }
        }
        A found = on(invocation.getTarget().getClass(), invocation.getMethod(), type);
        if (found == null) {
            throw new IllegalStateException("Cannot find the @%s that applies to %s. Put it on the method or its class."
                    .formatted(type.getSimpleName(), invocation.getMethod()));
        }
        return found;
    }

    /** The method's own, or else that of the nearest class. */
    public static <A extends Annotation> @Nullable A on(Class<?> bean, Method method, Class<A> type) {
        A found = among(List.of(method.getAnnotations()), type);
        for (Class<?> each = bean; found == null && each != null; each = each.getSuperclass()) {
            found = among(List.of(each.getDeclaredAnnotations()), type);
        }
        return found;
    }

    /** Looks through stereotypes and other bindings too; the nearest wins. */
    static <A extends Annotation> @Nullable A among(Collection<Annotation> annotations, Class<A> type) {
        Deque<Annotation> open = new ArrayDeque<>(annotations);
        Set<Class<?>> seen = new HashSet<>();
        for (Annotation next = open.poll(); next != null; next = open.poll()) {
            if (type.isInstance(next)) {
                return type.cast(next);
            }
            Class<? extends Annotation> kind = next.annotationType();
            if ((kind.isAnnotationPresent(Stereotype.class) || kind.isAnnotationPresent(InterceptorBinding.class))
                    && seen.add(kind)) {
                open.addAll(List.of(kind.getAnnotations()));
            }
        }
        return null;
    }
}
