package io.afterimage.cdi.internal;

import io.afterimage.GlobalTransactional;
import io.afterimage.internal.Rules;
import jakarta.interceptor.InvocationContext;
import java.lang.annotation.Annotation;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What the annotations say of one intercepted method.
 *
 * @param hasOwnJta whether the container begins a JTA transaction for each call
 * @param hasExtendedContext whether its persistence context stays with the container's JTA transaction
 */
record TransactionalMethod(Rules rules, boolean hasOwnJta, boolean hasExtendedContext) {

    private static final String TRANSACTION_ATTRIBUTE = "jakarta.ejb.TransactionAttribute";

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
        Annotation own = find(method, TRANSACTION_ATTRIBUTE);
        Annotation attribute = own != null ? own : find(method.getDeclaringClass(), TRANSACTION_ATTRIBUTE);
        Class<?> bean = invocation.getTarget().getClass();
        boolean ejb = lineage(bean).anyMatch(TransactionalMethod::isEjb);
        return new TransactionalMethod(
                Rules.of(Bindings.of(invocation, GlobalTransactional.class), nameOf(method)),
                ejb && says(attribute, "value", "REQUIRES_NEW"),
                lineage(bean).flatMap(TransactionalMethod::members).anyMatch(TransactionalMethod::isExtended));
    }

    private static Stream<Class<?>> lineage(Class<?> bean) {
        return Stream.<Class<?>>iterate(bean, type -> type != null, Class::getSuperclass);
    }

    private static boolean isEjb(Class<?> type) {
        return Stream.of("Stateless", "Stateful", "Singleton")
                .anyMatch(kind -> find(type, "jakarta.ejb." + kind) != null);
    }

    private static Stream<AnnotatedElement> members(Class<?> type) {
        return Stream.concat(Stream.of(type.getDeclaredFields()), Stream.of(type.getDeclaredMethods()));
    }

    private static boolean isExtended(AnnotatedElement member) {
        return says(find(member, "jakarta.persistence.PersistenceContext"), "type", "EXTENDED");
    }

    /** By name, because a server need not have the API of EJB or of JPA. */
    private static @Nullable Annotation find(AnnotatedElement element, String type) {
        return Stream.of(element.getDeclaredAnnotations())
                .filter(annotation -> annotation.annotationType().getName().equals(type))
                .findFirst()
                .orElse(null);
    }

    private static boolean says(@Nullable Annotation annotation, String element, String constant) {
        try {
            return annotation != null
                    && annotation.annotationType().getMethod(element).invoke(annotation) instanceof Enum<?> value
                    && value.name().equals(constant);
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException("Cannot read " + annotation, e);
        }
    }
}
