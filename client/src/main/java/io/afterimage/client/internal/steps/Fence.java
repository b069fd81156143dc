package io.afterimage.client.internal.steps;

import org.jspecify.annotations.Nullable;

/**
 * A row of the fence table. It stands for as long as its branch has something to confirm or cancel.
 *
 * @param tried false while only the start of an external step is known
 */
public record Fence(
        String step,
        boolean tried,
        String arguments,
        @Nullable String returned) {
    /** Leaves the values out. */
    @Override
    public String toString() {
        return "Fence[" + step + "]";
    }
}
