package io.afterimage.coordinator.internal.core;

import io.afterimage.coordinator.internal.util.Text;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.Hello;
import io.afterimage.protocol.internal.RefusalCode;
import io.afterimage.protocol.internal.Welcome;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.function.Predicate;

/** Answers Hello. */
final class Greetings {
    private static final Logger LOG = System.getLogger(Greetings.class.getName());
    private static final int VERSION = 1;

    private final Access access;
    private final String coordinatorId;

    Greetings(Access access, String coordinatorId) {
        this.access = access;
        this.coordinatorId = coordinatorId;
    }

    Welcome.Builder welcome(Session session, ClientMessage message) throws Refused {
        if (!message.hasHello()) {
            throw Refused.malformed("A stream must start with Hello.");
        }
        Hello hello = message.getHello();
        if (hello.getHighestVersion() == 0 || Integer.compareUnsigned(hello.getLowestVersion(), VERSION) > 0) {
            throw new Refused(
                    RefusalCode.REFUSAL_CODE_UNSUPPORTED_VERSION,
                    "The client speaks protocol versions " + Integer.toUnsignedString(hello.getLowestVersion()) + " to "
                            + Integer.toUnsignedString(hello.getHighestVersion()) + ", and the coordinator version "
                            + VERSION + ". Upgrade the coordinator before its clients.");
        }
        Checks.name("client id", hello.getClientId());
        Predicate<String> resources = access.resourcesOf(hello.getToken());
        if (resources == null) {
            throw new Refused(
                    RefusalCode.REFUSAL_CODE_NOT_PERMITTED,
                    (hello.getToken().isEmpty() ? "The client sent no token." : "The client's token is not known.")
                            + " Give it one from the coordinator's token file.");
        }
        session.resources = resources;
        session.clientId = hello.getClientId();
        session.clientName = Text.clean(hello.getClientName(), Text.NAME);
        String known = hello.getKnownCoordinatorId();
        if (!known.isEmpty() && !known.equals(coordinatorId)) {
            LOG.log(
                    Level.WARNING,
                    "Client " + session.describe() + " last worked with coordinator " + Text.clean(known, 40)
                            + ", but this is " + coordinatorId + ", which knows nothing of that one's transactions."
                            + " If the journal was not meant to change, stop now and start on the right one.");
        }
        return Welcome.newBuilder().setVersion(VERSION).setCoordinatorId(coordinatorId);
    }
}
