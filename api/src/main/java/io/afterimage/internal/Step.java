package io.afterimage.internal;

import java.sql.Connection;
import org.jspecify.annotations.Nullable;

/** An application's code for a TCC or saga branch, as the client sees it. Values are JSON texts. Thread-safe. */
public interface Step {

    enum Kind {
        TCC,
        SAGA
    }

    @FunctionalInterface
    interface Task {
        void run() throws Exception;
    }

    @FunctionalInterface
    interface LocalWork {
        void run(Connection connection) throws Exception;
    }

    /**
     * What a step is known by.
     *
     * @param resource the database that holds its fence rows
     * @param external whether a try that did not finish is cancelled too
     */
    record Description(Kind kind, String name, String resource, boolean external) {}

    Description description();

    /** Runs the work in a new local transaction on the resource, which the application's statements share, and commits. */
    void inLocalTransaction(LocalWork work) throws Exception;

    /** Gives one of the client's threads what the application's code expects of a thread. */
    default void inApplication(Task work) throws Exception {
        work.run();
    }

    /** Confirms, or else cancels or compensates. Called inside both of the above. */
    void finish(boolean commit, String arguments, @Nullable String returned) throws Exception;
}
