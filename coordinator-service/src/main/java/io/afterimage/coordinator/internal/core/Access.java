package io.afterimage.coordinator.internal.core;

import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Decides who may connect. */
@FunctionalInterface
public interface Access {
    Access OPEN = token -> resource -> true;

    /** The resources that the token's bearer may use, or null if the token is not known. */
    @Nullable
    Predicate<String> resourcesOf(String token);
}
