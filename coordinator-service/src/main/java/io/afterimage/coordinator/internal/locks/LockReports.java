package io.afterimage.coordinator.internal.locks;

import io.afterimage.coordinator.internal.operations.HeldLocks;
import io.afterimage.coordinator.internal.operations.Wait;
import io.afterimage.protocol.internal.LockMode;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Locks and waits as an operator sees them: without the values, which come from rows. */
public final class LockReports {
    private static final int HOLDERS = 10;

    private LockReports() {}

    /** Empty filters match all. The report is made only if it is asked for, as most are merely counted. */
    public static void held(Owner owner, String resource, String table, Consumer<Supplier<HeldLocks>> sink) {
        record Kind(KeySpace space, LockMode mode) {}
        Map<Kind, Integer> counts = new LinkedHashMap<>(4);
        for (int from = 0, to = 0; from < owner.held.size(); from = to) {
            Lock first = owner.held.get(from);
            LockMode mode = first.modeOf(owner);
            while (to < owner.held.size()
                    && owner.held.get(to).space.equals(first.space)
                    && owner.held.get(to).modeOf(owner) == mode) {
                to++;
            }
            if (first.space.matches(resource, table)) {
                counts.merge(new Kind(first.space, mode), to - from, Integer::sum);
            }
        }
        counts.forEach((kind, count) -> sink.accept(
                () -> new HeldLocks(owner.xid, owner.name, keyOf(kind.space()), modeOf(kind.mode()), count)));
    }

    public static Wait of(LockRequest request) {
        Claim stuck = request.claims.get(request.stuckAt);
        Set<Wait.Holder> holders = new LinkedHashSet<>();
        for (int i = 0; i < request.claims.size() && holders.size() < HOLDERS; i++) {
            request.claims.get(i).find(obstacle -> {
                holders.add(new Wait.Holder(obstacle.owner().xid, obstacle.owner().name));
                return holders.size() == HOLDERS;
            });
        }
        return new Wait(
                request.owner.xid, request.owner.name, request.since, keyOf(stuck.lock().space), List.copyOf(holders));
    }

    private static HeldLocks.Key keyOf(KeySpace space) {
        return new HeldLocks.Key(space.resource(), space.schema(), space.table(), space.columns());
    }

    private static HeldLocks.Mode modeOf(LockMode mode) {
        return switch (mode) {
            case LOCK_MODE_REFERENCE -> HeldLocks.Mode.REFERENCE;
            case LOCK_MODE_WRITE -> HeldLocks.Mode.WRITE;
            default -> HeldLocks.Mode.EXCLUSIVE;
        };
    }
}
