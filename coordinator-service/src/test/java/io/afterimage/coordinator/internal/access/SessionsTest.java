package io.afterimage.coordinator.internal.access;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SessionsTest {
    private static final User ADA = new User("ada", User.OPERATOR);

    private Instant now = Instant.EPOCH;
    private final Sessions sessions = new Sessions(() -> now);

    @Test
    void aSessionEndsWhenItIsClosedOrOld() {
        String closed = sessions.open(ADA);
        String kept = sessions.open(ADA);
        sessions.close(closed);
        assertThat(sessions.find(closed)).isNull();
        assertThat(sessions.find(kept)).isEqualTo(ADA);

        now = now.plus(Sessions.LIFETIME);
        assertThat(sessions.find(kept)).isNull();
    }

    @Test
    void oneUsersManySessionsEndOnlyTheirOwn() {
        User vic = new User("vic", User.VIEWER);
        String adas = sessions.open(ADA);
        String first = sessions.open(vic);
        IntStream.range(0, Sessions.PER_USER).forEach(i -> sessions.open(vic));

        assertThat(sessions.find(first)).isNull();
        assertThat(sessions.find(adas)).isEqualTo(ADA);
    }
}
