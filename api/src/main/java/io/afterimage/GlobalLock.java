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
 * Makes local transactions honour global locks without starting a global transaction. Their writes and locking reads
 * wait until no global transaction could still undo the rows. Inside a global transaction it only sets the lock timeout.
 */
@Documented
@Inherited
@InterceptorBinding
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.TYPE, ElementType.METHOD})
public @interface GlobalLock {

    /** How long a statement waits, as {@code 300ms}, {@code 5s} or {@code PT5S}. By default {@code afterimage.lock.timeout}. */
    @Nonbinding
    String lockTimeout() default "";
}
