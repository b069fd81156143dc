package io.afterimage.systemtests.recorder;

import io.afterimage.testsupport.Checkout;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Reads the project's cases, or the file or folder that {@code -Dcases.from} names. */
final class CaseFiles {
    private CaseFiles() {}

    static List<SqlCase> read() throws IOException {
        Path source = Checkout.resolve(System.getProperty("cases.from", "system-tests/src/test/resources/cases"));
        List<SqlCase> cases = new ArrayList<>();
        try (Stream<Path> files = Files.walk(source)) {
            for (Path file : files.sorted().toList()) {
                if (file.toString().endsWith(".cases")) {
                    cases.addAll(SqlCase.parse(Files.readAllLines(file)));
                }
            }
        }
        if (cases.isEmpty()) {
            throw new IOException("No case in " + source);
        }
        return cases;
    }
}
