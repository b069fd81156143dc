package io.afterimage.testsupport;

import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Finds the files of the checkout that this library was built in. */
public final class Checkout {
    private Checkout() {}

    /** The file at a path relative to the root. */
    public static Path resolve(String path) {
        for (Path start : new Path[] {ownLocation(), Path.of("").toAbsolutePath()}) {
            for (Path directory = start; directory != null; directory = directory.getParent()) {
                if (Files.exists(directory.resolve("test-support/pom.xml"))) {
                    return directory.resolve(path);
                }
            }
        }
        throw new IllegalStateException("Cannot find " + path + ": run the tests from inside the checkout");
    }

    private static Path ownLocation() {
        try {
            return Path.of(Checkout.class
                    .getProtectionDomain()
                    .getCodeSource()
                    .getLocation()
                    .toURI());
        } catch (URISyntaxException e) {
            throw new IllegalStateException(e);
        }
    }
}
