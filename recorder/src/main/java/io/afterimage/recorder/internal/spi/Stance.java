package io.afterimage.recorder.internal.spi;

/** Which database locks the recorder holds while it asks for global ones. */
public enum Stance {
    /** Holds the rows and cannot let go: waits, but gives way to a rollback. */
    HOLDING,
    /** Holds the rows and can let go: does not wait. */
    TRY,
    /** Holds nothing: waits for its turn, and takes the locks with its next request. */
    TURN
}
