package io.afterimage.coordinator.internal.launcher;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Collections;
import java.util.Comparator;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** Liberty and the application, unpacked into a private temporary directory that lives as long as this process. */
final class Unpacked {
    private static final String PREFIX = "afterimage-coordinator-run-";
    private static final String LOCK = "in-use";

    private final Path directory;
    private final FileChannel lock;

    private Unpacked(Path directory, FileChannel lock) {
        this.directory = directory;
        this.lock = lock;
    }

    /** Also removes the directories of coordinators that were killed. */
    static Unpacked create() throws IOException {
        Path directory = Files.createTempDirectory(PREFIX).toAbsolutePath();
        // Locked before it gets its name, so that nobody takes this directory for an abandoned one.
        Path draft = directory.resolve(LOCK + ".new");
        FileChannel lock = FileChannel.open(draft, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE);
        lock.lock();
        Files.move(draft, directory.resolve(LOCK));
        try (DirectoryStream<Path> all =
                Files.newDirectoryStream(requireNonNull(directory.getParent()), PREFIX + "*")) {
            for (Path other : all) {
                if (!other.equals(directory) && isAbandoned(other, directory)) {
                    delete(other);
                }
            }
        }
        return new Unpacked(directory, lock);
    }

    /** Unpacks the jar's {@code wlp} folder and returns it. */
    Path extract(Path jar) throws IOException {
        try (ZipFile zip = new ZipFile(jar.toFile())) {
            for (ZipEntry entry : Collections.list(zip.entries())) {
                Path target = directory.resolve(entry.getName()).normalize();
                if (!entry.isDirectory() && target.startsWith(directory.resolve("wlp"))) {
                    Files.createDirectories(requireNonNull(target.getParent()));
                    try (InputStream content = zip.getInputStream(entry)) {
                        Files.copy(content, target);
                    }
                }
            }
        }
        return directory.resolve("wlp");
    }

    void remove() {
        try (lock) {
            delete(directory);
        } catch (IOException e) {
            // The next start removes what is left.
        }
    }

    private static boolean isAbandoned(Path other, Path own) {
        try {
            if (!Files.isDirectory(other, LinkOption.NOFOLLOW_LINKS)
                    || !Files.getOwner(other).equals(Files.getOwner(own))) {
                return false;
            }
            try (FileChannel channel = FileChannel.open(other.resolve(LOCK), StandardOpenOption.WRITE)) {
                return channel.tryLock() != null;
            }
        } catch (IOException e) {
            return false;
        }
    }

    /** The lock file goes last, so that a removal that is cut short is taken up again. */
    private static void delete(Path directory) {
        try (Stream<Path> files = Files.walk(directory.resolve("wlp"))) {
            for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
                Files.deleteIfExists(file);
            }
        } catch (IOException | UncheckedIOException e) {
            if (Files.exists(directory.resolve("wlp"))) {
                return;
            }
        }
        directory.resolve(LOCK).toFile().delete();
        directory.toFile().delete();
    }
}
