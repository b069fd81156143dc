package io.afterimage;

import org.jspecify.annotations.Nullable;

/**
 * A block of code whose exceptions pass through unchanged.
 *
 * @param <T> what it returns
 * @param <E> what it throws
 */
@FunctionalInterface
public interface Work<T extends @Nullable Object, E extends Throwable> {

    T run() throws E;
}
