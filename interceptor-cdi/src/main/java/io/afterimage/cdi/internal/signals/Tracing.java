package io.afterimage.cdi.internal.signals;

import io.afterimage.Work;
import io.afterimage.internal.Transaction;
import org.jspecify.annotations.Nullable;

/** One application's spans, as code that must load without OpenTelemetry sees them. */
public interface Tracing {
    Tracing NONE = new Tracing() {};

    /** Starts the span of a transaction that this thread has begun. It ends with the transaction. */
    default void begun(Transaction transaction) {}

    /** Runs work with that span as the current one. */
    default <T extends @Nullable Object, E extends Throwable> T within(Transaction transaction, Work<T, E> work)
            throws E {
        return work.run();
    }

    /** The application is stopping. */
    default void close() {}
}
