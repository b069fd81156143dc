package io.afterimage.client.internal.link;

import io.afterimage.client.internal.threads.Deadline;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.Inquire;
import java.time.Duration;

/**
 * Ends a stream whose coordinator has fallen silent. It probes with a real request, since a transport's ping is answered by
 * a coordinator that is stuck. It counts beats, not time, so that a pause of this process is not blamed on the other.
 */
final class Heartbeat {
    private static final int BEATS_TO_GIVE_UP = 5;
    private static final int BEATS_BETWEEN_IDLE_PROBES = 10;
    private static final String NO_SUCH_XID = "0".repeat(Xids.LENGTH);

    private final Session session;
    private final Duration longestSilence;

    Heartbeat(Session session, Duration longestSilence) {
        this.session = session;
        this.longestSilence = longestSilence;
    }

    /** Returns when the stream has ended, with the reason. */
    String watch() {
        Duration beat = longestSilence.dividedBy(BEATS_TO_GIVE_UP);
        int silent = 0;
        int sinceProbe = 0;
        while (Deadline.after(beat).await(session.end()) == null) {
            if (session.wasHeardFrom()) {
                silent = 0;
                sinceProbe = 0;
            } else if (sinceProbe > 0) {
                if (++sinceProbe >= BEATS_TO_GIVE_UP) {
                    break;
                }
            } else if (session.hasUnanswered() || ++silent >= BEATS_BETWEEN_IDLE_PROBES) {
                var unused = session.ask(ClientMessage.newBuilder()
                        .setInquire(Inquire.newBuilder().setXid(NO_SUCH_XID)));
                sinceProbe = 1;
            }
        }
        return session.abort("it was silent for " + longestSilence.toMillis() + " ms");
    }
}
