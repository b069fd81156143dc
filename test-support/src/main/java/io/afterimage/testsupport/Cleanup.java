package io.afterimage.testsupport;

import java.nio.file.Path;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Ends a process and deletes its directory, when asked or else when the JVM exits. */
record Cleanup(Child process, Path directory) {
    private static final Set<Cleanup> PENDING = ConcurrentHashMap.newKeySet();

    static {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> PENDING.forEach(Cleanup::run), "test-support-cleanup"));
    }

    static Cleanup atExit(Child process, Path directory) {
        Cleanup cleanup = new Cleanup(process, directory);
        PENDING.add(cleanup);
        return cleanup;
    }

    void run() {
        if (PENDING.remove(this)) {
            process.kill();
            Directories.delete(directory);
        }
    }
}
