package io.afterimage.coordinator.internal.locks;

import com.google.protobuf.ByteString;
import io.afterimage.coordinator.internal.util.Interner;
import io.afterimage.protocol.internal.LockGroup;
import io.afterimage.protocol.internal.LockMode;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;

/** Who holds which lock. It decides nothing: {@link LockQueues} does. Not thread-safe. */
public final class LockTable {
    private static final int VALUES_PER_GROUP = 10_000;

    private final Map<Lock, Lock> locks = new HashMap<>();
    private final Interner<KeySpace> spaces = new Interner<>();

    /** Locks that were released while somebody waited for them. */
    final Deque<Lock> freed = new ArrayDeque<>();

    private long holds;

    public void hold(Owner owner, String resource, List<LockGroup> groups) {
        forEach(resource, groups, (probe, mode) -> {
            Lock lock = add(probe);
            LockMode held = lock.modeOf(owner);
            if (held == LockMode.LOCK_MODE_UNSPECIFIED) {
                if (owner.held.isEmpty()) {
                    owner.held = new ArrayList<>(4);
                }
                owner.held.add(lock);
                holds++;
            }
            if (!Modes.covers(held, mode)) {
                lock.hold(owner, mode);
            }
        });
    }

    public void releaseAll(Owner owner) {
        for (Lock lock : owner.held) {
            lock.release(owner);
            changed(lock);
        }
        holds -= owner.held.size();
        owner.held = List.of();
    }

    /** Passes on what the owner holds, by resource, in groups of bounded size. */
    public void export(Owner owner, BiConsumer<String, LockGroup> sink) {
        record Kind(KeySpace space, LockMode mode) {}
        Map<Kind, LockGroup.Builder> groups = new LinkedHashMap<>();
        for (Lock lock : owner.held) {
            LockGroup.Builder group = groups.computeIfAbsent(
                    new Kind(lock.space, lock.modeOf(owner)),
                    kind -> kind.space().toGroup(kind.mode()));
            if (group.getValuesCount() == VALUES_PER_GROUP) {
                sink.accept(lock.space.resource(), group.build());
                group.clearValues();
            }
            group.addValues(ByteString.copyFrom(lock.value));
        }
        groups.forEach((kind, group) -> sink.accept(kind.space().resource(), group.build()));
    }

    /** A lock that two owners share counts twice. */
    public long holds() {
        return holds;
    }

    /** Locks that are held or waited for. */
    public int size() {
        return locks.size();
    }

    /** Visits a fresh lock for each value, to be looked up or added. */
    void forEach(String resource, List<LockGroup> groups, BiConsumer<Lock, LockMode> visitor) {
        for (LockGroup group : groups) {
            KeySpace space = spaces.intern(KeySpace.of(resource, group));
            int spaceHash = space.hashCode();
            for (ByteString value : group.getValuesList()) {
                visitor.accept(new Lock(space, spaceHash, value), group.getMode());
            }
        }
    }

    Lock find(Lock probe) {
        return locks.getOrDefault(probe, probe);
    }

    Lock add(Lock probe) {
        Lock known = locks.putIfAbsent(probe, probe);
        return known == null ? probe : known;
    }

    /** A holder or a waiter has left the lock. */
    void changed(Lock lock) {
        if (lock.isUnused()) {
            locks.remove(lock);
        } else if (!lock.queue.isEmpty()) {
            freed.add(lock);
        }
    }
}
