package io.afterimage.internal;

import org.jspecify.annotations.Nullable;

/** Finds a binding that is kept elsewhere than on the thread, such as with a JTA transaction. */
@FunctionalInterface
public interface Fallback {

    /**
     * Returns the binding that counts. It is asked for every statement, also when the thread has a binding: while an
     * inner JTA transaction flushes, the thread already has its caller's again.
     */
    @Nullable
    Binding resolve(@Nullable Binding onThread);
}
