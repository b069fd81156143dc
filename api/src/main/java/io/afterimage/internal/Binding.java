package io.afterimage.internal;

import org.jspecify.annotations.Nullable;

/** What a thread's statements run in: a transaction, a stretch that only honours global locks, or nothing. */
public interface Binding {

    /** Nothing, on purpose: a transaction is suspended. Unlike no binding at all, it tells a fallback to keep out. */
    Binding SUSPENDED = () -> null;

    @Nullable
    Transaction transaction();
}
