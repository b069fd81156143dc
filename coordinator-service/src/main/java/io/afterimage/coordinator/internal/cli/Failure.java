package io.afterimage.coordinator.internal.cli;

/** Ends a command with a message and an exit status. */
final class Failure extends RuntimeException {
    static final int REFUSED = 1;
    static final int USAGE = 2;
    static final int UNAVAILABLE = 3;
    static final int DENIED = 4;
    static final int UNKNOWN = 5;

    private static final long serialVersionUID = 1;

    final int status;

    Failure(int status, String message) {
        super(message);
        this.status = status;
    }
}
