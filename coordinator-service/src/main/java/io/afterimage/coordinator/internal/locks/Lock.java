package io.afterimage.coordinator.internal.locks;

import com.google.protobuf.ByteString;
import io.afterimage.protocol.internal.LockMode;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One key value with its holders and its queue. It is its own key in the table, as there may be millions. */
final class Lock {
    final KeySpace space;
    final byte[] value;
    private final int hash;

    /** No two owners can write at once, so one field holds whoever has WRITE or EXCLUSIVE. */
    @Nullable
    Owner writer;

    boolean exclusive;
    Set<Owner> referrers = Set.of();

    /** Waiting requests and turns, in order of arrival. */
    List<Claim> queue = List.of();

    Lock(KeySpace space, int spaceHash, ByteString value) {
        this.space = space;
        this.value = value.toByteArray();
        // FNV-1a: the usual multiplier 31 maps consecutive binary integers onto few buckets.
        int mixed = spaceHash;
        for (byte next : this.value) {
            mixed = (mixed ^ (next & 0xFF)) * 0x01000193;
        }
        this.hash = mixed;
    }

    LockMode modeOf(Owner owner) {
        if (writer == owner) {
            return exclusive ? LockMode.LOCK_MODE_EXCLUSIVE : LockMode.LOCK_MODE_WRITE;
        }
        return referrers.contains(owner) ? LockMode.LOCK_MODE_REFERENCE : LockMode.LOCK_MODE_UNSPECIFIED;
    }

    /** Raises the owner's mode. */
    void hold(Owner owner, LockMode mode) {
        if (mode != LockMode.LOCK_MODE_REFERENCE) {
            release(owner);
            writer = owner;
            exclusive = mode == LockMode.LOCK_MODE_EXCLUSIVE;
        } else if (referrers.isEmpty()) {
            referrers = Set.of(owner);
        } else {
            if (referrers.size() == 1) {
                referrers = new LinkedHashSet<>(referrers);
            }
            referrers.add(owner);
        }
    }

    void release(Owner owner) {
        if (writer == owner) {
            writer = null;
            exclusive = false;
        } else if (referrers.size() > 1) {
            referrers.remove(owner);
        } else if (referrers.contains(owner)) {
            referrers = Set.of();
        }
    }

    boolean isUnused() {
        return writer == null && referrers.isEmpty() && queue.isEmpty();
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Lock lock
                && hash == lock.hash
                && Arrays.equals(value, lock.value)
                && space.equals(lock.space);
    }

    @Override
    public int hashCode() {
        return hash;
    }
}
