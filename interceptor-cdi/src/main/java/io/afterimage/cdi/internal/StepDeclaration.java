package io.afterimage.cdi.internal;

import io.afterimage.GlobalTransactional;
import io.afterimage.Propagation;
import io.afterimage.Returned;
import io.afterimage.SagaStep;
import io.afterimage.Tcc;
import io.afterimage.internal.Step;
import jakarta.transaction.Transactional;
import java.lang.annotation.Annotation;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A {@link Tcc} or {@link SagaStep} method and those that it names, read and checked.
 *
 * @param confirm null for a saga step
 */
record StepDeclaration(
        Step.Kind kind,
        String name,
        String dataSource,
        boolean external,
        Method method,
        @Nullable Sequel confirm,
        Sequel cancel) {
    private static final int LONGEST_NAME = 128;
    private static final Set<String> JOINING = Set.of("REQUIRED", "MANDATORY", "SUPPORTS");

    /**
     * A method of phase two.
     *
     * @param returnedAt the index of its {@link Returned} parameter, or -1
     */
    record Sequel(Method method, int returnedAt) {
        int argumentCount() {
            return method.getParameterCount() - (returnedAt < 0 ? 0 : 1);
        }

        @Nullable
        Object[] parameters(List<@Nullable Object> arguments, @Nullable Object returned) {
            List<@Nullable Object> parameters = new ArrayList<>(arguments.subList(0, argumentCount()));
            if (returnedAt >= 0) {
                parameters.add(returnedAt, returned);
            }
            return parameters.toArray();
        }
    }

    /**
     * Returns null for a method that is no step.
     *
     * @throws IllegalArgumentException if the declaration is wrong, with the remedy
     */
    static @Nullable StepDeclaration read(Class<?> bean, Method method, Collection<Annotation> annotations) {
        Tcc tcc = Bindings.among(annotations, Tcc.class);
        SagaStep saga = Bindings.among(annotations, SagaStep.class);
        try {
            require(tcc == null || saga == null, "it cannot be both @Tcc and @SagaStep");
            if (tcc != null) {
                return new StepDeclaration(
                                Step.Kind.TCC,
                                name(tcc.name(), bean, method),
                                tcc.dataSource().strip(),
                                tcc.external(),
                                method,
                                sequel(bean, method, "confirm", tcc.confirm()),
                                sequel(bean, method, "cancel", tcc.cancel()))
                        .checked();
            }
            return saga == null
                    ? null
                    : new StepDeclaration(
                                    Step.Kind.SAGA,
                                    name(saga.name(), bean, method),
                                    saga.dataSource().strip(),
                                    saga.external(),
                                    method,
                                    null,
                                    sequel(bean, method, "compensate", saga.compensate()))
                            .checked();
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException("%s.%s is no valid %s method: %s."
                    .formatted(bean.getName(), method.getName(), tcc == null ? "@SagaStep" : "@Tcc", e.getMessage()));
        }
    }

    /** The types of the arguments that phase two needs. */
    List<Type> storedTypes() {
        return List.of(method.getGenericParameterTypes())
                .subList(0, sequels().mapToInt(Sequel::argumentCount).max().orElse(0));
    }

    boolean storesResult() {
        return sequels().anyMatch(sequel -> sequel.returnedAt() >= 0);
    }

    Stream<Sequel> sequels() {
        return confirm == null ? Stream.of(cancel) : Stream.of(confirm, cancel);
    }

    private StepDeclaration checked() {
        requireCallable(method, "it");
        require(!dataSource.isEmpty(), "its dataSource must be the JNDI name of an Afterimage connection factory");
        require(confirm == null || !confirm.method().equals(cancel.method()), "confirm and cancel must be two methods");
        require(
                !(external && cancel.returnedAt() >= 0 && method.getReturnType().isPrimitive()),
                "an external step may be cancelled without a result, so it must return a type that can be null");
        storedTypes().forEach(StepJson::requireReadable);
        if (storesResult()) {
            StepJson.requireReadable(method.getGenericReturnType());
        }
        return this;
    }

    private static String name(String given, Class<?> bean, Method method) {
        String name = given.isBlank() ? bean.getSimpleName() + "." + method.getName() : given.strip();
        require(
                name.length() <= LONGEST_NAME && name.chars().noneMatch(Character::isISOControl) && !name.equals("xa"),
                "give it a name of at most " + LONGEST_NAME + " printable characters, other than xa");
        return name;
    }

    private static Sequel sequel(Class<?> bean, Method step, String role, String given) {
        String name = given.strip();
        String subject = "its " + role + " method " + name;
        List<Method> named = methodsNamed(bean, name);
        require(!named.isEmpty(), "its class has no " + role + " method named '" + name + "'");
        List<Sequel> fitting = named.stream()
                .map(candidate -> fit(step, candidate))
                .flatMap(Optional::stream)
                .toList();
        require(
                !fitting.isEmpty(),
                "%s must take (%s) or the first few of those, and may take a @Returned %s"
                        .formatted(
                                subject,
                                Stream.of(step.getGenericParameterTypes())
                                        .map(Type::getTypeName)
                                        .collect(Collectors.joining(", ")),
                                step.getGenericReturnType().getTypeName()));
        require(fitting.size() == 1, subject + " has several forms that fit; keep one");
        Method found = fitting.get(0).method();
        requireCallable(found, subject);
        require(
                !found.isAnnotationPresent(Tcc.class) && !found.isAnnotationPresent(SagaStep.class),
                subject + " must not be a step itself");
        require(found.getReturnType() == void.class, subject + " must be void, and throw when it fails");
        require(
                joinsJta(bean, found),
                subject + " must run in its caller's transaction, which holds the fence row, so use REQUIRED");
        return fitting.get(0);
    }

    /** Without those that a subclass overrides. */
    private static List<Method> methodsNamed(Class<?> bean, String name) {
        Map<List<Class<?>>, Method> byParameters = new LinkedHashMap<>();
        Stream.concat(
                        Stream.<Class<?>>iterate(bean, Objects::nonNull, Class::getSuperclass)
                                .flatMap(type -> Stream.of(type.getDeclaredMethods())),
                        Stream.of(bean.getMethods()))
                .filter(method -> method.getName().equals(name) && !method.isSynthetic())
                .forEach(method -> byParameters.putIfAbsent(List.of(method.getParameterTypes()), method));
        return List.copyOf(byParameters.values());
    }

    private static Optional<Sequel> fit(Method step, Method candidate) {
        List<Type> offered = List.of(step.getGenericParameterTypes());
        List<Type> wanted = new ArrayList<>(List.of(candidate.getGenericParameterTypes()));
        int returnedAt = IntStream.range(0, wanted.size())
                .filter(index -> candidate.getParameters()[index].isAnnotationPresent(Returned.class))
                .findFirst()
                .orElse(-1);
        boolean fits = (returnedAt < 0 || wanted.remove(returnedAt).equals(step.getGenericReturnType()))
                && Stream.of(candidate.getParameters())
                                .filter(each -> each.isAnnotationPresent(Returned.class))
                                .count()
                        <= 1
                && wanted.size() <= offered.size()
                && wanted.equals(offered.subList(0, wanted.size()));
        return fits ? Optional.of(new Sequel(candidate, returnedAt)) : Optional.empty();
    }

    private static void requireCallable(Method method, String subject) {
        require(
                (method.getModifiers() & (Modifier.PRIVATE | Modifier.STATIC | Modifier.FINAL)) == 0,
                subject + " must not be private, static or final");
        Class<?> result = method.getReturnType();
        boolean asynchronous = Future.class.isAssignableFrom(result)
                || CompletionStage.class.isAssignableFrom(result)
                || Stream.of(method.getAnnotations())
                        .anyMatch(each -> each.annotationType().getSimpleName().equals("Asynchronous"));
        require(!asynchronous, subject + " must have done its work when it returns, so it cannot be asynchronous");
    }

    private static boolean joinsJta(Class<?> bean, Method method) {
        Transactional local = Bindings.on(bean, method, Transactional.class);
        GlobalTransactional global = Bindings.on(bean, method, GlobalTransactional.class);
        String attribute = ejbAttribute(method)
                .or(() -> ejbAttribute(method.getDeclaringClass()))
                .orElse("REQUIRED");
        return (local == null || JOINING.contains(local.value().name()))
                && (global == null || global.propagation() != Propagation.REQUIRES_NEW)
                && JOINING.contains(attribute);
    }

    /** By name, because a server need not have the API of EJB. */
    private static Optional<String> ejbAttribute(AnnotatedElement element) {
        for (Annotation annotation : element.getDeclaredAnnotations()) {
            if (annotation.annotationType().getName().equals("jakarta.ejb.TransactionAttribute")) {
                try {
                    return Optional.of(annotation
                            .annotationType()
                            .getMethod("value")
                            .invoke(annotation)
                            .toString());
                } catch (ReflectiveOperationException e) {
                    throw new IllegalStateException("Cannot read " + annotation, e);
                }
            }
        }
        return Optional.empty();
    }

    private static void require(boolean condition, String rule) {
        if (!condition) {
            throw new IllegalArgumentException(rule);
        }
    }
}
