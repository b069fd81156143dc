package io.afterimage.operationstests;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.operationstests.Caller.Answer;
import io.afterimage.testsupport.Checkout;
import io.afterimage.testsupport.Ports;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the jar as a user does. The status of an answer is the exit status here. */
class CommandLineIT {
    @TempDir
    Path directory;

    @Test
    void aBlockedRollbackIsListedShownAndKept() throws Exception {
        DirtyWrite dirty = DirtyWrite.cause();
        assertThat(asOperator("", "list", "--status", "blocked").body()).containsPattern(dirty.xid() + " +BLOCKED ");
        assertThat(asOperator("", "locks", "--xid", dirty.xid(), "--json").each("locks.items", "mode", "count"))
                .containsExactly("WRITE 2");
        Answer shown = asOperator("", "show", dirty.xid(), "--rows");
        assertThat(shown.body())
                .containsPattern("! +quantity +\"10\" +\"8\" +\"424242\"")
                .contains("NULL", "\\u001b")
                .doesNotContain("\u001b");
        String fingerprint =
                shown.body().replaceFirst("(?s).*Fingerprint: ", "").strip();

        assertThat(asOperator("", "resolve", dirty.xid(), "restore").status())
                .as("unconfirmed")
                .isEqualTo(1);
        assertThat(asOperator("", "resolve", dirty.xid(), "restore", "--yes").status())
                .as("unseen")
                .isEqualTo(2);
        dirty.setFirstRow(5);
        Answer stale = asOperator("", "resolve", dirty.xid(), "restore", "--yes", "--fingerprint", fingerprint);
        assertThat(stale.status()).isEqualTo(1);
        assertThat(stale.body()).contains("changed again");

        assertThat(asOperator("y\n", "resolve", dirty.xid(), "Keep", "--comment", "recounted")
                        .status())
                .isZero();
        dirty.assertEndedWith("5", "18");
        assertThat(asOperator("", "actions", dirty.xid()).body()).containsPattern("KEEP .* DONE +recounted");
    }

    @Test
    void eachKindOfFailureHasItsStatus() throws Exception {
        Answer noPassword = run("", "list");
        assertThat(noPassword.status()).isEqualTo(2);
        assertThat(noPassword.body()).contains("admin-password", "--password-file");

        Files.writeString(
                Files.createDirectory(directory.resolve("afterimage-data")).resolve("admin-password"), Site.PASSWORD);
        assertThat(run("", "list", "--url", "http://127.0.0.1:" + Ports.free()).status())
                .isEqualTo(3);
        assertThat(run("", "show", "Z".repeat(26), "--user", Site.VIEWER).status())
                .isEqualTo(1);
        assertThat(run("", "rollback", "Z".repeat(26), "--yes", "--user", Site.VIEWER)
                        .status())
                .isEqualTo(4);
        assertThat(run("", "lsit").status()).isEqualTo(2);
        assertThat(run("", "--help").body()).contains("resolve", "AFTERIMAGE_COORDINATOR_HTTP_PORT");
    }

    private Answer asOperator(String input, String... arguments) throws Exception {
        Path password = Files.writeString(directory.resolve("password"), Site.PASSWORD + "\r\n");
        return run(
                input,
                Stream.concat(
                                Stream.of(arguments),
                                Stream.of("--user", Site.SCRIPT, "--password-file", password.toString()))
                        .toArray(String[]::new));
    }

    private Answer run(String input, String... arguments) throws Exception {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-Dafterimage.coordinator.http-port=" + Site.get().coordinator.httpPort(),
                "-jar",
                Checkout.resolve("coordinator-service/target/afterimage-coordinator.jar")
                        .toString()));
        command.addAll(List.of(arguments));
        Process process = new ProcessBuilder(command)
                .directory(directory.toFile())
                .redirectInput(
                        Files.writeString(directory.resolve("input"), input).toFile())
                .redirectErrorStream(true)
                .start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        return new Answer(process.waitFor(), output);
    }
}
