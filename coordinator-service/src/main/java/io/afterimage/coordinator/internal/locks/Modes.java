package io.afterimage.coordinator.internal.locks;

import static io.afterimage.protocol.internal.LockMode.LOCK_MODE_EXCLUSIVE;
import static io.afterimage.protocol.internal.LockMode.LOCK_MODE_REFERENCE;
import static io.afterimage.protocol.internal.LockMode.LOCK_MODE_WRITE;

import io.afterimage.protocol.internal.LockMode;

/** The modes are ordered: each allows all that a weaker one does. UNSPECIFIED stands for not held. */
final class Modes {
    private Modes() {}

    static boolean covers(LockMode held, LockMode wanted) {
        return held.getNumber() >= wanted.getNumber();
    }

    static boolean conflict(LockMode one, LockMode other) {
        return switch (one) {
            case LOCK_MODE_REFERENCE -> other == LockMode.LOCK_MODE_EXCLUSIVE;
            case LOCK_MODE_WRITE -> covers(other, LockMode.LOCK_MODE_WRITE);
            case LOCK_MODE_EXCLUSIVE -> covers(other, LockMode.LOCK_MODE_REFERENCE);
            default -> false;
        };
    }
}
