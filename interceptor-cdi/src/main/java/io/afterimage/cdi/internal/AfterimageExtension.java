package io.afterimage.cdi.internal;

import io.afterimage.GlobalLock;
import io.afterimage.GlobalTransactional;
import io.afterimage.internal.Rules;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.spi.AfterDeploymentValidation;
import jakarta.enterprise.inject.spi.Annotated;
import jakarta.enterprise.inject.spi.AnnotatedType;
import jakarta.enterprise.inject.spi.BeanManager;
import jakarta.enterprise.inject.spi.BeforeBeanDiscovery;
import jakarta.enterprise.inject.spi.Extension;
import jakarta.enterprise.inject.spi.ProcessAnnotatedType;
import jakarta.enterprise.inject.spi.ProcessManagedBean;
import jakarta.enterprise.inject.spi.WithAnnotations;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** Adds our interceptors and beans to an application, and stops its start if an annotation holds a wrong value. */
public class AfterimageExtension implements Extension {
    private static final List<Class<?>> BEANS = List.of(
            JtaInterceptor.class,
            GlobalTransactionalInterceptor.class,
            GlobalLockInterceptor.class,
            TccInterceptor.class,
            SagaStepInterceptor.class,
            Steps.class,
            StepTransactions.class,
            Boundaries.class,
            ContainerTransactionManager.class,
            UnendedTransactions.class);

    private final Queue<RuntimeException> problems = new ConcurrentLinkedQueue<>();

    private final StepBeans steps = new StepBeans();

    StepBeans steps() {
        return steps;
    }

    void findSteps(@Observes ProcessManagedBean<?> event, BeanManager beans) {
        problems.addAll(steps.add(event.getBean(), event.getAnnotatedBeanClass(), beans));
    }

    void addBeans(@Observes BeforeBeanDiscovery discovery) {
        BEANS.forEach(type -> discovery.addAnnotatedType(type, type.getName()));
    }

    void check(
            @Observes @WithAnnotations({GlobalTransactional.class, GlobalLock.class}) ProcessAnnotatedType<?> event) {
        AnnotatedType<?> type = event.getAnnotatedType();
        String name = type.getJavaClass().getName();
        check(type, name);
        type.getMethods()
                .forEach(method ->
                        check(method, name + "." + method.getJavaMember().getName()));
    }

    private void check(Annotated annotated, String where) {
        try {
            GlobalTransactional transactional = Bindings.among(annotated.getAnnotations(), GlobalTransactional.class);
            if (transactional != null) {
                Rules.of(transactional, where);
            }
            GlobalLock lock = Bindings.among(annotated.getAnnotations(), GlobalLock.class);
            if (lock != null) {
                Rules.lockTimeout(lock, where);
            }
        } catch (IllegalArgumentException e) {
            problems.add(e);
        }
    }

    void report(@Observes AfterDeploymentValidation validation) {
        problems.forEach(validation::addDeploymentProblem);
    }
}
