package io.afterimage.testsupport;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Comparator;
import java.util.stream.Stream;

/** Whole trees of files. */
final class Directories {
    private static final String READABLE = "rwxr-xr-x";

    private interface Visitor {
        void visit(Path path) throws IOException;
    }

    private Directories() {}

    /** A new directory that the servers' account can enter. */
    static Path temporary(String prefix) {
        try {
            return permit(Files.createTempDirectory(prefix), READABLE);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** This user's directory for what outlasts a run. Programs are run from it, so it must not be someone else's. */
    static Path cache() throws IOException {
        Path probe = Files.createTempFile("afterimage-", ".owner");
        try {
            Path cache = probe.resolveSibling("afterimage-servers-" + Files.getAttribute(probe, "unix:uid"));
            Files.createDirectories(cache);
            if (!Files.getOwner(cache, NOFOLLOW_LINKS).equals(Files.getOwner(probe))) {
                throw new IOException(cache + " belongs to another user. Remove it, or set java.io.tmpdir.");
            }
            return permit(cache, READABLE);
        } finally {
            Files.delete(probe);
        }
    }

    static void openToAll(Path root) {
        walk(root, Comparator.naturalOrder(), path -> {
            if (!Files.isSymbolicLink(path)) {
                permit(path, READABLE);
            }
        });
    }

    static void handToServerAccount(Path root) {
        walk(root, Comparator.naturalOrder(), path -> {
            permit(path, Files.isDirectory(path) ? "rwx------" : "rw-------");
            if (Child.IS_ROOT) {
                Files.setAttribute(path, "unix:uid", Child.NOBODY);
            }
        });
    }

    static void copy(Path source, Path target) {
        walk(source, Comparator.naturalOrder(), path -> Files.copy(path, target.resolve(source.relativize(path))));
    }

    static void delete(Path root) {
        if (Files.exists(root)) {
            walk(root, Comparator.reverseOrder(), Files::deleteIfExists);
        }
    }

    private static Path permit(Path path, String permissions) throws IOException {
        return Files.setPosixFilePermissions(path, PosixFilePermissions.fromString(permissions));
    }

    private static void walk(Path root, Comparator<Path> order, Visitor visitor) {
        try (Stream<Path> paths = Files.walk(root)) {
            for (Path path : paths.sorted(order).toList()) {
                visitor.visit(path);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
