package io.afterimage.coordinator.internal.ledger;

import io.afterimage.coordinator.internal.ledger.Stored.Entry;
import io.afterimage.coordinator.internal.ledger.Stored.Forgettable;
import io.afterimage.protocol.internal.BranchKey;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;

/** Committed branches whose undo rows nobody has yet reported deleted. */
public final class Backlog {
    private static final int KEYS_PER_ENTRY = 10_000;

    private record Key(String xid, long branchId) {
        static Key of(BranchKey key) {
            return new Key(key.getXid(), key.getBranchId());
        }

        BranchKey toMessage() {
            return BranchKey.newBuilder().setXid(xid).setBranchId(branchId).build();
        }
    }

    private final Map<Site, Set<Key>> bySite = new LinkedHashMap<>();

    Backlog() {}

    public List<Site> sites() {
        return List.copyOf(bySite.keySet());
    }

    public int size(Site site) {
        return bySite.getOrDefault(site, Set.of()).size();
    }

    public boolean contains(Site site, BranchKey key) {
        return bySite.getOrDefault(site, Set.of()).contains(Key.of(key));
    }

    /** The next keys to offer. They move to the back, so that some that cannot be deleted hold up no others. */
    public List<BranchKey> next(Site site, int count) {
        Set<Key> keys = bySite.getOrDefault(site, Set.of());
        List<Key> first = keys.stream().limit(count).toList();
        for (Key key : first) {
            keys.remove(key);
            keys.add(key);
        }
        return first.stream().map(Key::toMessage).toList();
    }

    void add(Site site, String xid, long branchId) {
        bySite.computeIfAbsent(site, any -> new LinkedHashSet<>()).add(new Key(xid, branchId));
    }

    void remove(String resource, List<BranchKey> forgotten) {
        bySite.forEach((site, keys) -> {
            if (site.resource().equals(resource)) {
                forgotten.forEach(key -> keys.remove(Key.of(key)));
            }
        });
        bySite.values().removeIf(Set::isEmpty);
    }

    void export(Consumer<Entry> sink) {
        bySite.forEach((site, keys) -> {
            for (Iterator<Key> rest = keys.iterator(); rest.hasNext(); ) {
                Forgettable.Builder part =
                        Forgettable.newBuilder().setResource(site.resource()).setDatabaseId(site.databaseId());
                while (rest.hasNext() && part.getBranchesCount() < KEYS_PER_ENTRY) {
                    part.addBranches(rest.next().toMessage());
                }
                sink.accept(Entry.newBuilder().setForgettable(part).build());
            }
        });
    }
}
