package io.afterimage.coordinator.internal.access;

import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The console's sign-ins, so that a browser need not keep a password. They end with the process. Thread-safe. */
public final class Sessions {
    static final Duration LIFETIME = Duration.ofHours(8);
    static final int PER_USER = 100;

    private record Session(User user, Instant end) {}

    private final Map<String, Session> oldestFirst = new LinkedHashMap<>();
    private final InstantSource clock;

    public Sessions(InstantSource clock) {
        this.clock = clock;
    }

    /** Returns the new session's token. */
    public synchronized String open(User user) {
        List<Session> own = oldestFirst.values().stream()
                .filter(session -> session.user().equals(user))
                .toList();
        if (own.size() >= PER_USER) {
            oldestFirst.values().remove(own.get(0));
        }
        String token = Secrets.create();
        oldestFirst.put(Secrets.digest(token), new Session(user, clock.instant().plus(LIFETIME)));
        return token;
    }

    public synchronized @Nullable User find(String token) {
        Session session = oldestFirst.get(Secrets.digest(token));
        return session != null && clock.instant().isBefore(session.end()) ? session.user() : null;
    }

    public synchronized void close(String token) {
        oldestFirst.remove(Secrets.digest(token));
    }
}
