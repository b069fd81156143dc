package io.afterimage.cdi.internal;

import io.afterimage.internal.Registry;
import jakarta.annotation.PreDestroy;
import jakarta.enterprise.concurrent.ContextService;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.context.Initialized;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.spi.BeanManager;
import jakarta.inject.Inject;
import jakarta.interceptor.InvocationContext;
import java.lang.reflect.Method;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import javax.naming.InitialContext;
import javax.naming.NamingException;
import org.jspecify.annotations.Nullable;

/** An application's steps while it runs. They are offered at its start, so that no request need wake phase two. */
@ApplicationScoped
public class Steps {

    private record Place(Class<?> bean, String method, List<Class<?>> parameters) {
        Place(Class<?> bean, Method method) {
            this(bean, method.getName(), List.of(method.getParameterTypes()));
        }
    }

    @Inject
    BeanManager beans;

    @Inject
    Boundaries boundaries;

    @Inject
    StepTransactions transactions;

    private volatile @Nullable Map<Place, BeanStep> offered;

    void start(@Observes @Initialized(ApplicationScoped.class) Object event) {
        offered();
    }

    /** A start-up bean may call a step before the event comes. */
    private Map<Place, BeanStep> offered() {
        Map<Place, BeanStep> known = offered;
        return known == null ? offer() : known;
    }

    private synchronized Map<Place, BeanStep> offer() {
        Map<Place, BeanStep> known = offered;
        if (known != null) {
            return known;
        }
        Map<Place, BeanStep> steps = new HashMap<>();
        Collection<StepBeans.Found> all =
                beans.getExtension(AfterimageExtension.class).steps().all();
        if (!all.isEmpty()) {
            BeanStep.Surroundings around =
                    new BeanStep.Surroundings(beans, boundaries.server(), transactions, context(), new StepJson());
            all.forEach(found -> steps.put(
                    new Place(found.bean().getBeanClass(), found.declared().method()),
                    new BeanStep(found.bean(), found.declared(), around)));
            Map<String, StepDeclaration> oneForEachSource = new HashMap<>();
            all.forEach(found -> oneForEachSource.putIfAbsent(found.declared().dataSource(), found.declared()));
            oneForEachSource.values().forEach(BeanStep::signOn);
            steps.values().forEach(Registry::addStep);
        }
        offered = steps;
        return steps;
    }

    @SuppressWarnings("BanJNDI") // A fixed name.
    private static Executor context() {
        try {
            return InitialContext.<ContextService>doLookup("java:comp/DefaultContextService")
                    .currentContextExecutor();
        } catch (NamingException e) {
            throw new IllegalStateException("TCC and saga steps need the server's default ContextService.", e);
        }
    }

    public @Nullable Object intercept(InvocationContext invocation) throws Exception {
        // The target is of a subclass that the container has made.
        for (Class<?> type = invocation.getTarget().getClass(); type != null; type = type.getSuperclass()) {
            BeanStep step = offered().get(new Place(type, invocation.getMethod()));
            if (step != null) {
                return step.intercept(invocation);
            }
        }
        throw new IllegalStateException(invocation.getMethod()
                + " is a step, but not in a CDI bean or a session bean, so phase two could not reach it.");
    }

    @PreDestroy
    void stop() {
        Map<Place, BeanStep> known = offered;
        if (known != null) {
            known.values().forEach(Registry::removeStep);
        }
    }
}
