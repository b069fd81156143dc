package io.afterimage.recorder.internal.spi;

/** A local transaction with recorded writes. Its global transaction cannot commit while it is open. */
public interface OpenWork {

    String resource();

    /**
     * Rolls it back, since its database locks could stop an undo, and makes its commit fail. If another thread is using
     * the connection, the rollback is left to that thread. Does not throw.
     */
    void abandon();
}
