package io.afterimage.recorder.internal.spi;

import java.util.List;

/** How an undo ended. One that is worth trying again throws instead. */
public sealed interface UndoOutcome {

    record Restored(List<RestoredRows> tables) implements UndoOutcome {}

    /** The branch never committed locally and now never can, or it was undone before. */
    record NothingToUndo() implements UndoOutcome {}

    /** Of a resolution only: a row is no longer as the operator was shown it. Nothing was changed. */
    record ChangedAgain() implements UndoOutcome {}

    /**
     * Nothing was changed and the images are kept.
     *
     * @param reason names the table, the key's columns and the changed columns, and is safe to log
     * @param key the row's key values, which only the caller of the rollback may be shown; may be empty
     */
    record Blocked(String reason, String key) implements UndoOutcome {}
}
