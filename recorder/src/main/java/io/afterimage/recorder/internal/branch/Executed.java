package io.afterimage.recorder.internal.branch;

import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.db.Outcome;
import java.util.List;

/**
 * The results of a request, open until this is closed.
 *
 * @param outcomes one for each statement of the text, or for each entry of the batch
 */
public record Executed(List<Outcome> outcomes, Db owner) implements AutoCloseable {

    @Override
    public void close() {
        owner.close();
    }
}
