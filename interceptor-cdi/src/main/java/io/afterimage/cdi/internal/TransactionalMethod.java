package io.afterimage.cdi.internal;

import io.afterimage.GlobalTransactional;
import io.afterimage.internal.Rules;
import jakarta.ejb.Singleton;
import jakarta.ejb.Stateful;
import jakarta.ejb.Stateless;
import jakarta.ejb.TransactionAttribute;
import jakarta.ejb.TransactionAttributeType;
import jakarta.interceptor.InvocationContext;
import jakarta.persistence.PersistenceContext;
import jakarta.persistence.PersistenceContextType;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/**
 * What the annotations say of one intercepted method.
 *
 * @param hasOwnJta whether the container begins a JTA transaction for each call
 * @param hasExtendedContext whether its persistence context stays with the container's JTA transaction
 */
record TransactionalMethod(Rules rules, boolean hasOwnJta, boolean hasExtendedContext) {

    // Kept with the bean's class, so that it goes when the application does.
    private static final ClassValue<Map<Method, TransactionalMethod>> KNOWN = new ClassValue<>() {
        @Override
        protected Map<Method, TransactionalMethod> computeValue(Class<?> type) {
            return new ConcurrentHashMap<>();
        }
    };

    static TransactionalMethod of(InvocationContext invocation) {
        return KNOWN.get(invocation.getTarget().getClass())
                .computeIfAbsent(invocation.getMethod(), method -> read(invocation, method));
    }

    static String nameOf(Method method) {
        return method.getDeclaringClass().getSimpleName() + "." + method.getName();
    }

    private static TransactionalMethod read(InvocationContext invocation, Method method) {
        TransactionAttribute attribute = method.isAnnotationPresent(TransactionAttribute.class)
                ? method.getAnnotation(TransactionAttribute.class)
                : method.getDeclaringClass().getDeclaredAnnotation(TransactionAttribute.class);
        Class<?> bean = invocation.getTarget().getClass();
        boolean ejb = lineage(bean).anyMatch(TransactionalMethod::isEjb);
        return new TransactionalMethod(
                Rules.of(Bindings.of(invocation, GlobalTransactional.class), nameOf(method)),
                ejb && attribute != null && attribute.value() == TransactionAttributeType.REQUIRES_NEW,
                lineage(bean).flatMap(TransactionalMethod::members).anyMatch(TransactionalMethod::isExtended));
    }

    private static Stream<Class<?>> lineage(Class<?> bean) {
        return Stream.<Class<?>>iterate(bean, type -> type != null, Class::getSuperclass);
    }

    private static boolean isEjb(Class<?> type) {
        return type.isAnnotationPresent(Stateless.class)
                || type.isAnnotationPresent(Stateful.class)
                || type.isAnnotationPresent(Singleton.class);
    }

    private static Stream<AnnotatedElement> members(Class<?> type) {
        return Stream.concat(Stream.of(type.getDeclaredFields()), Stream.of(type.getDeclaredMethods()));
    }

    private static boolean isExtended(AnnotatedElement member) {
        PersistenceContext context = member.getAnnotation(PersistenceContext.class);
        return context != null && context.type() == PersistenceContextType.EXTENDED;
    }
}
