package io.afterimage.coordinator.internal.util;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintStream;

/** Ends the process over something that an operator must put right. */
public final class Exit {

    private Exit() {}

    /** Returns at once: the shutdown waits for threads that may be the caller. */
    public static void because(String reason) {
        // Liberty replaces System.err with its log, which may be stopping.
        new PrintStream(new FileOutputStream(FileDescriptor.err), true, UTF_8)
                .println("afterimage-coordinator: " + reason);
        Thread exit = new Thread(() -> System.exit(1), "afterimage-exit");
        exit.setDaemon(false);
        exit.start();
    }
}
