package io.afterimage;

import jakarta.enterprise.util.Nonbinding;
import jakarta.interceptor.InterceptorBinding;
import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Makes a bean's method a step of a saga. It commits at once and holds no lock. If its caller's global transaction rolls
 * back, another method of the same bean compensates it, after all newer steps have been compensated.
 *
 * <pre>{@code
 * @SagaStep(compensate = "recall", dataSource = "jdbc/stock")
 * public void ship(long order) { ... }
 * public void recall(long order) { ... }
 * }</pre>
 *
 * <p>The two methods run as the try and the cancel of {@link Tcc} do.
 */
@Documented
@InterceptorBinding
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.METHOD, ElementType.TYPE})
public @interface SagaStep {

    /** The name of the method that runs in a global rollback. */
    @Nonbinding
    String compensate();

    /** As {@link Tcc#dataSource}. */
    @Nonbinding
    String dataSource();

    /** As {@link Tcc#external}. */
    @Nonbinding
    boolean external() default false;

    /** As {@link Tcc#name}. */
    @Nonbinding
    String name() default "";
}
