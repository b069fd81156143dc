package io.afterimage.coordinator.internal.journal;

import static java.util.Objects.requireNonNull;

import io.afterimage.coordinator.internal.settings.Setting;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** A directory that one process has to itself. */
public final class DataDirectory implements Closeable {
    /** Closing any channel to a file drops the process's lock on it, so a second attempt here must not open one. */
    private static final Set<Path> HELD = ConcurrentHashMap.newKeySet();

    private final Path path;
    private final FileChannel lock;

    private DataDirectory(Path path, FileChannel lock) {
        this.path = path;
        this.lock = lock;
    }

    public static DataDirectory claim(Path directory) throws IOException {
        DataDirectory claimed;
        try {
            create(directory.toAbsolutePath());
            claimed = tryClaim(directory.toRealPath());
        } catch (IOException e) {
            throw new IOException(
                    "Cannot use the data directory " + directory + " (" + e + "). Set " + Setting.DATA_DIR.key()
                            + " to a directory that this user may write.",
                    e);
        }
        if (claimed == null) {
            throw new IOException("The data directory " + directory + " is in use by another coordinator. Stop that"
                    + " one, or give this one its own " + Setting.DATA_DIR.key() + ".");
        }
        return claimed;
    }

    public Path resolve(String name) {
        return path.resolve(name);
    }

    /** Renames a file over another, durably. */
    public static void replace(Path source, Path target) throws IOException {
        Files.move(source, target, StandardCopyOption.ATOMIC_MOVE, StandardCopyOption.REPLACE_EXISTING);
        syncParentOf(target);
    }

    @Override
    public void close() throws IOException {
        if (lock.isOpen()) {
            lock.close();
            HELD.remove(path);
        }
    }

    private static @Nullable DataDirectory tryClaim(Path path) throws IOException {
        if (!HELD.add(path)) {
            return null;
        }
        FileChannel lock = null;
        boolean claimed = false;
        try {
            lock = FileChannel.open(path.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
            claimed = lock.tryLock() != null;
            return claimed ? new DataDirectory(path, lock) : null;
        } finally {
            if (!claimed) {
                if (lock != null) {
                    lock.close();
                }
                HELD.remove(path);
            }
        }
    }

    private static void create(Path directory) throws IOException {
        if (Files.isDirectory(directory)) {
            return;
        }
        Files.createDirectories(directory);
        if (isPosix(directory)) {
            Files.setPosixFilePermissions(directory, PosixFilePermissions.fromString("rwx------"));
        }
        syncParentOf(directory);
    }

    /** Only POSIX systems let a directory be opened, and only they need it. */
    private static void syncParentOf(Path file) throws IOException {
        if (isPosix(file)) {
            try (FileChannel directory = FileChannel.open(requireNonNull(file.getParent()), StandardOpenOption.READ)) {
                directory.force(true);
            }
        }
    }

    private static boolean isPosix(Path path) {
        return path.getFileSystem().supportedFileAttributeViews().contains("posix");
    }
}
