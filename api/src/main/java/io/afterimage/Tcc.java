package io.afterimage;

import jakarta.enterprise.util.Nonbinding;
import jakarta.interceptor.InterceptorBinding;
import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Makes a bean's method the try of a TCC branch. It reserves something; when its caller's global transaction ends, one of
 * two methods of the same bean confirms or cancels that.
 *
 * <pre>{@code
 * @Tcc(confirm = "capture", cancel = "release", dataSource = "jdbc/billing")
 * public void reserve(long account, long cents) { ... }
 * public void capture(long account, long cents) { ... }
 * public void release(long account, long cents) { ... }
 * }</pre>
 *
 * <p>Each of the three runs in a JTA transaction of its own, whose writes are not recorded for an undo. A fence row in
 * that transaction makes their database work happen once. Confirm and cancel are tried again until they return, by any
 * instance of the application. They take the first few of the try's parameters, which are stored as JSON, and may take a
 * {@link Returned} one.
 *
 * <p>Without a global transaction the call throws {@link PropagationException}. Whatever the try throws marks the global
 * transaction rollback-only.
 */
@Documented
@InterceptorBinding
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.METHOD, ElementType.TYPE})
public @interface Tcc {

    /** The name of the method that runs after a global commit. */
    @Nonbinding
    String confirm();

    /** The name of the method that runs in a global rollback. */
    @Nonbinding
    String cancel();

    /** The JNDI name of the Afterimage connection factory that the three methods write to. It holds the fence row. */
    @Nonbinding
    String dataSource();

    /**
     * Whether the try acts outside its JTA transaction, as by calling another system. If so, a try that threw or was cut
     * off by a crash is cancelled too, since its call may have arrived.
     */
    @Nonbinding
    boolean external() default false;

    /**
     * Tells unfinished branches which code is theirs, so it must not change while there are any. By default the simple
     * name of the bean's class, a dot and the method's name.
     */
    @Nonbinding
    String name() default "";
}
