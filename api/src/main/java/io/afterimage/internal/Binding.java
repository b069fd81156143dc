package io.afterimage.internal;

import org.jspecify.annotations.Nullable;

/** What a thread's statements run in: a transaction, a stretch that only honours global locks, or nothing. */
public interface Binding {

    /** Nothing, on purpose: a transaction is suspended. Unlike no binding at all, it tells a fallback to keep out. */
    Binding SUSPENDED = () -> null;

    /** Inside a TCC or saga step. Nothing is recorded, and methods that would join a transaction begin none. */
    Binding STEP = () -> null;

    @Nullable
    Transaction transaction();
}
