package io.afterimage.recorder.internal.spi;

/** An operator's way out of a blocked undo. Both delete the branch's undo row. */
public enum Resolution {
    /** Changes no row of the branch. */
    KEEP_PRESENT,
    /** Restores the columns that the branch wrote, over whatever others have put there. */
    RESTORE_ANYWAY
}
