package io.afterimage.recorder.internal.catalog;

import java.sql.SQLException;

/** A table was not as it had been guessed. Whatever rested on the guess is taken back and run again without one. */
public final class WrongGuess extends SQLException {
    private static final long serialVersionUID = 1L;

    public WrongGuess() {
        super("The table has changed. Try again.", "40001");
    }
}
