package io.afterimage.recorder.internal.branch;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.afterimage.recorder.internal.spi.LockGroup;
import io.afterimage.recorder.internal.spi.LockMode;
import io.afterimage.recorder.internal.sql.Command;
import io.afterimage.recorder.internal.sql.Equalities;
import io.afterimage.recorder.internal.sql.Span;
import io.afterimage.recorder.internal.sql.Token;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The rows whose global locks were taken a moment ago. A statement for such a row waits for its turn first, instead of
 * writing, finding the lock taken and writing again. This only saves work: the locks are checked as always. Thread-safe.
 */
public final class HotRows {
    private static final Duration LIFETIME = Duration.ofSeconds(2);
    private static final int MOST_ROWS = 10_000;

    private record Place(String table, Map<String, Object> values) {}

    private final Cache<Place, List<LockGroup>> rows = Caffeine.newBuilder()
            .executor(Runnable::run)
            .expireAfterWrite(LIFETIME)
            .maximumSize(MOST_ROWS)
            .build();

    /** Spares statements the look while nothing is contended. */
    private volatile long lastNoted = System.nanoTime() - LIFETIME.toNanos();

    /** Keeps the lock if it is the statement's only one, and the statement names its key. */
    void note(Command command, Request.Entry entry, List<LockGroup> locks) {
        Place place = place(command, entry);
        if (place != null
                && locks.size() == 1
                && locks.get(0).values().size() == 1
                && locks.get(0).mode() == LockMode.WRITE
                && locks.get(0).keyColumns().stream()
                        .allMatch(column -> place.values().containsKey(column.toUpperCase(Locale.ROOT)))) {
            rows.put(place, locks);
            lastNoted = System.nanoTime();
        }
    }

    @Nullable
    List<LockGroup> locksOf(Command command, Request.Entry entry) {
        Place place = System.nanoTime() - lastNoted < LIFETIME.toNanos() ? place(command, entry) : null;
        return place == null ? null : rows.getIfPresent(place);
    }

    /** Null unless the values are of kinds that can be compared and kept. */
    private static @Nullable Place place(Command command, Request.Entry entry) {
        if (!(command instanceof Command.Change change)) {
            return null;
        }
        Map<String, Object> values = new HashMap<>();
        for (Map.Entry<String, Span> fixed : Equalities.of(change).entrySet()) {
            Token token = fixed.getValue().at(0);
            Object value = token.kind() == Token.Kind.PARAMETER
                    ? entry.caller().value(token.parameter())
                    : fixed.getValue().compact();
            if (!(value instanceof Number
                    || value instanceof UUID
                    || (value instanceof String text && text.length() < 200))) {
                return null;
            }
            values.put(fixed.getKey(), value);
        }
        return new Place(change.target().name().compact(), values);
    }
}
