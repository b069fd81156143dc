package io.afterimage;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks the parameter of a confirming, cancelling or compensating method that gets what the {@link Tcc} or
 * {@link SagaStep} method returned. It is null if an {@link Tcc#external external} step did not finish.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.PARAMETER)
public @interface Returned {}
