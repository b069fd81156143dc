package io.afterimage.cdi.internal;

import io.afterimage.SagaStep;
import io.afterimage.Tcc;
import jakarta.enterprise.inject.spi.AnnotatedMethod;
import jakarta.enterprise.inject.spi.AnnotatedType;
import jakarta.enterprise.inject.spi.Bean;
import jakarta.enterprise.inject.spi.BeanManager;
import jakarta.interceptor.Interceptor;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The steps that were found in one application while it was deployed. Thread-safe. */
final class StepBeans {

    record Found(Bean<?> bean, StepDeclaration declared) {}

    private final Map<String, Found> byName = new ConcurrentHashMap<>();

    /** Returns what is wrong with the bean's steps. */
    List<RuntimeException> add(Bean<?> bean, AnnotatedType<?> type, BeanManager beans) {
        List<RuntimeException> problems = new ArrayList<>();
        Class<?> beanClass = type.getJavaClass();
        boolean onClass = Bindings.among(type.getAnnotations(), Tcc.class) != null
                || Bindings.among(type.getAnnotations(), SagaStep.class) != null;
        if (onClass && !type.isAnnotationPresent(Interceptor.class)) {
            problems.add(new IllegalArgumentException(
                    beanClass.getName() + " has @Tcc or @SagaStep on the class. Put it on the step's method."));
        }
        for (AnnotatedMethod<?> method : type.getMethods()) {
            try {
                StepDeclaration declared = isReplaced(method, type)
                        ? null
                        : StepDeclaration.read(beanClass, method.getJavaMember(), method.getAnnotations());
                if (declared != null) {
                    add(new Found(bean, declared), beans);
                }
            } catch (IllegalArgumentException e) {
                problems.add(e);
            }
        }
        return problems;
    }

    /** A bridge method repeats another's annotations, and an overridden method's no longer count. */
    private static boolean isReplaced(AnnotatedMethod<?> annotated, AnnotatedType<?> type) {
        Method method = annotated.getJavaMember();
        return method.isBridge()
                || (!annotated.getAnnotations().isEmpty()
                        && type.getMethods().stream()
                                .map(AnnotatedMethod::getJavaMember)
                                .anyMatch(other -> !other.isBridge()
                                        && other.getName().equals(method.getName())
                                        && Arrays.equals(other.getParameterTypes(), method.getParameterTypes())
                                        && other.getDeclaringClass() != method.getDeclaringClass()
                                        && method.getDeclaringClass().isAssignableFrom(other.getDeclaringClass())));
    }

    private void add(Found found, BeanManager beans) {
        String subject = "Step " + found.declared().name();
        if (beans.isPassivatingScope(found.bean().getScope())) {
            throw new IllegalArgumentException(
                    subject
                            + " is in a bean that lives in a session, but phase two runs without one. Make it @ApplicationScoped.");
        }
        found.declared().sequels().forEach(sequel -> {
            if (BeanStep.viewOf(found.bean(), sequel.method()).isEmpty()) {
                throw new IllegalArgumentException(
                        subject + " names " + sequel.method().getName()
                                + ", which is in none of its bean's types. Add it to the business interface.");
            }
        });
        Found earlier = byName.putIfAbsent(found.declared().name(), found);
        if (earlier != null) {
            throw new IllegalArgumentException("%s stands for both %s and %s. Give one of them a name of its own."
                    .formatted(
                            subject,
                            earlier.declared().method(),
                            found.declared().method()));
        }
    }

    Collection<Found> all() {
        return byName.values();
    }
}
