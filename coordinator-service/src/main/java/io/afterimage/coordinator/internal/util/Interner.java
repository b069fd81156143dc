package io.afterimage.coordinator.internal.util;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Lets equal values that recur share one object, within a fixed amount of memory. Not thread-safe. */
public final class Interner<T> {
    private static final int SLOTS = 4096;

    private final List<@Nullable T> slots = new ArrayList<>(Collections.nCopies(SLOTS, null));

    public T intern(T value) {
        int slot = Math.floorMod(value.hashCode(), SLOTS);
        T known = slots.get(slot);
        if (known != null && known.equals(value)) {
            return known;
        }
        slots.set(slot, value);
        return value;
    }
}
