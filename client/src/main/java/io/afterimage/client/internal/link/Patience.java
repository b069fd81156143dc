package io.afterimage.client.internal.link;

/** What a request does while there is no stream. */
public enum Patience {
    /** Nothing is at stake yet: it waits for one attempt to connect. */
    FAIL_FAST,
    /** Work is at stake: it waits for the coordinator to come back, or for a new leader. */
    RIDE_OUT
}
