package io.afterimage.arquillian.components;

import io.afterimage.GlobalTransactional;
import io.afterimage.arquillian.app.Refusal;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.inject.Stereotype;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

@Stereotype
@ApplicationScoped
@GlobalTransactional(name = "business", noRollbackFor = Refusal.Mild.class)
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
public @interface Business {}
