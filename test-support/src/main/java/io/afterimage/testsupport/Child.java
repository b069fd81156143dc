package io.afterimage.testsupport;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A process that can be started again and again, with its output in a file. Signals reach its children too. */
final class Child {
    static final boolean IS_ROOT = System.getProperty("user.name").equals("root");
    static final int NOBODY = 65534;

    private static final Duration PATIENCE = Duration.ofMinutes(3);
    private static final Path SETPRIV = Path.of("/usr/bin/setpriv");

    /** Linux sends the parent-death signal when the thread that forked ends, so that thread must last. */
    private static final Executor LAUNCHER = Executors.newSingleThreadExecutor(task -> {
        Thread thread = new Thread(task, "test-support-launcher");
        thread.setDaemon(true);
        return thread;
    });

    private final ProcessBuilder builder;
    private final Path log;
    private final String stopSignal;
    private volatile @Nullable Process process;

    Child(List<String> command, Map<String, String> environment, Path directory, String stopSignal) {
        this.log = directory.resolve("output.log");
        this.stopSignal = stopSignal;
        List<String> tied = new ArrayList<>();
        if (Files.isExecutable(SETPRIV)) {
            // So that nothing is left running when this JVM is killed.
            tied.addAll(List.of(SETPRIV.toString(), "--pdeathsig=" + stopSignal));
        }
        tied.addAll(command);
        builder = new ProcessBuilder(tied)
                .directory(directory.toFile())
                .redirectErrorStream(true)
                .redirectOutput(ProcessBuilder.Redirect.appendTo(log.toFile()));
        builder.environment().putAll(environment);
    }

    /** The command as it must be run by root, whom database servers refuse. */
    static List<String> unprivileged(List<String> command) {
        if (!IS_ROOT) {
            return command;
        }
        Stream<String> asNobody =
                Stream.of("setpriv", "--reuid=" + NOBODY, "--regid=" + NOBODY, "--clear-groups", "--pdeathsig=keep");
        return Stream.concat(asNobody, command.stream()).toList();
    }

    void start() {
        process = CompletableFuture.supplyAsync(() -> launch(builder), LAUNCHER).join();
    }

    void runToSuccess() {
        start();
        await("end", () -> !isAlive());
        if (started().exitValue() != 0) {
            throw failure("failed", null);
        }
    }

    /** Waits until the probe returns true; while it throws, the process counts as still starting. */
    void awaitReady(Callable<Boolean> probe) {
        await("get ready", () -> {
            try {
                return probe.call();
            } catch (Exception notYet) {
                if (!isAlive()) {
                    throw failure("ended with status " + started().exitValue(), notYet);
                }
                return false;
            }
        });
    }

    boolean isAlive() {
        Process current = process;
        return current != null && current.isAlive();
    }

    long pid() {
        return started().pid();
    }

    void stop() {
        List<ProcessHandle> family = family();
        if (!family.isEmpty()) {
            signal("CONT", family);
            signal(stopSignal, family.subList(0, 1));
            await("stop", () -> family.stream().noneMatch(Child::isRunning) && !isAlive());
        }
    }

    void kill() {
        // Stopped first, so that it starts no child after the list is made.
        signalAll("STOP");
        List<ProcessHandle> family = family();
        family.forEach(ProcessHandle::destroyForcibly);
        await("die", () -> family.stream().noneMatch(Child::isRunning) && !isAlive());
    }

    void signalAll(String signal) {
        signal(signal, family());
    }

    String output() {
        try {
            return Files.exists(log) ? new String(Files.readAllBytes(log), UTF_8) : "";
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The process, then its descendants. */
    private List<ProcessHandle> family() {
        return isAlive()
                ? Stream.concat(Stream.of(started().toHandle()), started().descendants())
                        .toList()
                : List.of();
    }

    /** An orphan that nobody reaps, as in many containers, stays "alive" but has no command. */
    private static boolean isRunning(ProcessHandle process) {
        return process.isAlive() && process.info().command().isPresent();
    }

    private static void signal(String signal, List<ProcessHandle> targets) {
        if (!targets.isEmpty()) {
            List<String> command = new ArrayList<>(List.of("sh", "-c", "kill -s \"$0\" \"$@\"", signal));
            targets.forEach(target -> command.add(Long.toString(target.pid())));
            launch(new ProcessBuilder(command)).onExit().join();
        }
    }

    private static Process launch(ProcessBuilder builder) {
        try {
            return builder.start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Process started() {
        Process current = process;
        if (current == null) {
            throw new IllegalStateException("Never started: " + builder.command());
        }
        return current;
    }

    private void await(String what, BooleanSupplier condition) {
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        while (!condition.getAsBoolean()) {
            if (System.nanoTime() - deadline > 0) {
                throw failure("did not " + what + " within " + PATIENCE.toSeconds() + " s", null);
            }
            LockSupport.parkNanos(Duration.ofMillis(50).toNanos());
        }
    }

    private IllegalStateException failure(String what, @Nullable Exception cause) {
        String output = output();
        return new IllegalStateException(
                String.join(" ", builder.command()) + " " + what + ". Its last output:\n"
                        + output.substring(Math.max(0, output.length() - 8000)),
                cause);
    }
}
