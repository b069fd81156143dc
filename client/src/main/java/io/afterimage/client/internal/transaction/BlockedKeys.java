package io.afterimage.client.internal.transaction;

import io.afterimage.client.internal.link.Texts;
import io.afterimage.recorder.internal.spi.BranchKey;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The keys of rows at which an undo in this process was blocked. They are row values, so they go nowhere but into the
 * exception of whoever ends the transaction here. Thread-safe.
 */
public final class BlockedKeys {
    private static final int MOST = 1000;

    private final Map<BranchKey, String> keys = new LinkedHashMap<>();

    public synchronized void remember(BranchKey branch, String resource, String key) {
        if (!key.isEmpty()) {
            keys.put(branch, Texts.detail(key) + " in " + resource);
            if (keys.size() > MOST) {
                keys.remove(keys.keySet().iterator().next());
            }
        }
    }

    synchronized List<String> of(String xid) {
        return keys.entrySet().stream()
                .filter(entry -> entry.getKey().xid().equals(xid))
                .map(Map.Entry::getValue)
                .toList();
    }
}
