package io.afterimage.coordinator.internal.core;

import io.afterimage.protocol.internal.CoordinatorFrame;

/** The way to one client. Neither call blocks or throws. */
public interface Link {

    void send(CoordinatorFrame frame);

    /** Ends the stream after what was sent. */
    void close();
}
