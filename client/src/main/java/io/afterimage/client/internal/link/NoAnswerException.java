package io.afterimage.client.internal.link;

/** The coordinator did not answer a request in time. The message names the addresses and what went wrong. */
public final class NoAnswerException extends Exception {
    private static final long serialVersionUID = 1L;

    private final boolean mayHaveArrived;

    NoAnswerException(String message, boolean mayHaveArrived) {
        super(message);
        this.mayHaveArrived = mayHaveArrived;
    }

    /** False if it is certain that the request had no effect. */
    public boolean mayHaveArrived() {
        return mayHaveArrived;
    }
}
