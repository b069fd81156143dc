package io.afterimage.coordinator.internal.core;

import static java.util.Objects.requireNonNull;

import io.afterimage.coordinator.internal.settings.Setting;
import io.afterimage.protocol.internal.Refusal;
import io.afterimage.protocol.internal.RefusalCode;

/** Ends the handling of a message with a refusal. */
final class Refused extends Exception {
    private static final long serialVersionUID = 1L;

    private final RefusalCode code;

    Refused(RefusalCode code, String message) {
        super(message, null, false, false);
        this.code = code;
    }

    static Refused malformed(String message) {
        return new Refused(RefusalCode.REFUSAL_CODE_MALFORMED, message);
    }

    static Refused limit(String what, long limit, Setting setting) {
        return new Refused(
                RefusalCode.REFUSAL_CODE_LIMIT,
                "The limit of " + limit + " " + what + " is reached. The coordinator's setting " + setting.key()
                        + " raises it.");
    }

    Refusal refusal() {
        return Refusal.newBuilder()
                .setCode(code)
                .setMessage(requireNonNull(getMessage()))
                .build();
    }
}
