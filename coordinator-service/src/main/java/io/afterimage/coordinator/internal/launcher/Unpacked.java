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

/** The libraries and Liberty, unpacked into a private temporary directory that lives as long as this process. */
final class Unpacked {
    private static final String PREFIX = "afterimage-coordinator-run-";
    private static final String LOCK = "in-use";
    private static final String FILES = "files";

    private final Path directory;
    private final FileChannel lock;

    /** Kept open, as an upgrade may replace the file before Liberty is needed. */
    private final ZipFile jar;

    private Unpacked(Path directory, FileChannel lock, ZipFile jar) {
        this.directory = directory;
        this.lock = lock;
        this.jar = jar;
    }

    /** Also removes the directories of coordinators that were killed. */
    static Unpacked create(Path jar) throws IOException {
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
        return new Unpacked(directory, lock, new ZipFile(jar.toFile()));
    }

    /** Unpacks one of the jar's folders and returns it. */
    synchronized Path extract(String name) throws IOException {
        Path folder = directory.resolve(FILES).resolve(name);
        if (!lock.isOpen()) {
            throw new IOException("The coordinator is stopping.");
        }
        for (ZipEntry entry : Collections.list(jar.entries())) {
            Path target = directory.resolve(FILES).resolve(entry.getName()).normalize();
            if (!entry.isDirectory() && target.startsWith(folder)) {
                Files.createDirectories(requireNonNull(target.getParent()));
                try (InputStream content = jar.getInputStream(entry)) {
                    Files.copy(content, target);
                }
            }
        }
        return folder;
    }

    synchronized void remove() {
        try (lock;
                jar) {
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
        try (Stream<Path> files = Files.walk(directory.resolve(FILES))) {
            for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
                Files.deleteIfExists(file);
            }
        } catch (IOException | UncheckedIOException e) {
            if (Files.exists(directory.resolve(FILES))) {
                return;
            }
        }
        directory.resolve(LOCK).toFile().delete();
        directory.toFile().delete();
    }
}
