package io.afterimage.internal;

import io.afterimage.GlobalLock;
import io.afterimage.GlobalTransactional;
import io.afterimage.Propagation;
import io.afterimage.TransactionOptions;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a {@link GlobalTransactional} says, read and checked. */
public record Rules(
        Propagation propagation,
        TransactionOptions options,
        List<Class<? extends Throwable>> rollbackFor,
        List<Class<? extends Throwable>> noRollbackFor) {

    /** Rules by which every throwable rolls back. */
    public static Rules of(Propagation propagation, TransactionOptions options) {
        return new Rules(propagation, options, List.of(), List.of());
    }

    /**
     * Reads an annotation.
     *
     * @param method the annotated method, for messages and as the default name
     * @throws IllegalArgumentException if a duration is malformed
     */
    public static Rules of(GlobalTransactional annotation, String method) {
        TransactionOptions options = TransactionOptions.named(annotation.name().isBlank() ? method : annotation.name());
        String where = " of @GlobalTransactional on " + method;
        if (!annotation.timeout().isBlank()) {
            options = options.withTimeout(Durations.parsePositive("The timeout" + where, annotation.timeout()));
        }
        if (!annotation.lockTimeout().isBlank()) {
            options = options.withLockTimeout(Durations.parse("The lockTimeout" + where, annotation.lockTimeout()));
        }
        return new Rules(
                annotation.propagation(),
                options,
                List.of(annotation.rollbackFor()),
                List.of(annotation.noRollbackFor()));
    }

    /** The annotation's lock timeout, or null if it sets none. */
    public static @Nullable Duration lockTimeout(GlobalLock annotation, String method) {
        return annotation.lockTimeout().isBlank()
                ? null
                : Durations.parse("The lockTimeout of @GlobalLock on " + method, annotation.lockTimeout());
    }

    /** The rule for the closest superclass decides. A class that is in both lists rolls back. */
    public boolean rollsBackOn(Throwable failure) {
        for (Class<?> type = failure.getClass(); type != null; type = type.getSuperclass()) {
            if (rollbackFor.contains(type)) {
                return true;
            }
            if (noRollbackFor.contains(type)) {
                return false;
            }
        }
        return true;
    }
}
