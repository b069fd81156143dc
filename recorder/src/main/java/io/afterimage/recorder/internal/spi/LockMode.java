package io.afterimage.recorder.internal.spi;

public enum LockMode {
    /** The parent of a child row that is inserted, deleted or moved. */
    REFERENCE,
    /** A row whose other columns change. */
    WRITE,
    /** A primary or unique value that appears or disappears. */
    EXCLUSIVE
}
