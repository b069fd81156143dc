package io.afterimage;

import jakarta.enterprise.util.Nonbinding;
import jakarta.interceptor.InterceptorBinding;
import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Runs a method, or every business method of a class, in a global transaction. The writes of all services that it calls
 * commit together or are undone together.
 *
 * <p>Every throwable rolls back, checked ones too, unless a {@link #noRollbackFor} rule is its closest match. One that
 * leaves a method that joined its caller's transaction marks that transaction rollback-only. A method that began the
 * transaction returns normally only if the commit is durable.
 *
 * <p>Durations are written {@code 300ms}, {@code 5s} or {@code PT5S}.
 */
@Documented
@Inherited
@InterceptorBinding
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.TYPE, ElementType.METHOD})
public @interface GlobalTransactional {

    /** Shown to operators and to those who wait for its locks. By default the class and the method. */
    @Nonbinding
    String name() default "";

    /**
     * After this long the transaction is rolled back. By default {@code afterimage.transaction.timeout}. Ignored when the
     * method joins a transaction.
     */
    @Nonbinding
    String timeout() default "";

    /**
     * How long a statement waits for a global lock. By default that of the transaction joined, or else
     * {@code afterimage.lock.timeout}.
     */
    @Nonbinding
    String lockTimeout() default "";

    /** Throwables that roll back although a superclass of theirs is in {@link #noRollbackFor}. */
    @Nonbinding
    Class<? extends Throwable>[] rollbackFor() default {};

    /** Throwables, with their subclasses, that leave the transaction free to commit. */
    @Nonbinding
    Class<? extends Throwable>[] noRollbackFor() default {};

    @Nonbinding
    Propagation propagation() default Propagation.REQUIRED;
}
