package io.afterimage.systemtests.recorder;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.zaxxer.hikari.HikariDataSource;
import io.afterimage.client.Afterimage;
import io.afterimage.testsupport.CoordinatorProcess;
import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.ScratchDatabase;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.file.Path;
import java.util.Map;

/**
 * Another JVM, with another time zone, locale, character set and connection settings, that serves one resource at a
 * time. It ends with its standard input.
 */
final class Stranger {
    private static Stranger shared;

    private final PrintStream commands;
    private final BufferedReader answers;

    private Stranger() throws IOException {
        Process process = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:TieredStopAtLevel=1",
                        "-XX:+UseSerialGC",
                        "-Duser.timezone=Europe/Berlin",
                        "-Duser.language=tr",
                        "-Dfile.encoding=ISO-8859-1",
                        "-cp",
                        System.getProperty("java.class.path"),
                        Stranger.class.getName(),
                        CoordinatorProcess.shared().address())
                .redirectError(Path.of("target", "stranger.log").toFile())
                .start();
        commands = new PrintStream(process.getOutputStream(), true, UTF_8);
        answers = new BufferedReader(new InputStreamReader(process.getInputStream(), UTF_8));
    }

    static synchronized void whileServing(String resource, ScratchDatabase db, Runnable work) throws IOException {
        if (shared == null) {
            shared = new Stranger();
        }
        shared.ask(String.join(" ", resource, db.database().name(), db.networkUrl(), db.user()));
        try {
            work.run();
        } finally {
            shared.ask("stop");
        }
    }

    private void ask(String command) throws IOException {
        commands.println(command);
        if (answers.readLine() == null) {
            throw new IOException("The other JVM has ended; see target/stranger.log");
        }
    }

    public static void main(String[] arguments) throws IOException {
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        for (String line = input.readLine(); line != null; line = input.readLine()) {
            String[] words = line.split(" ", -1);
            try (HikariDataSource pool = new HikariDataSource();
                    Afterimage afterimage =
                            Afterimage.connect(Map.of("afterimage.coordinator.addresses", arguments[0]))) {
                pool.setJdbcUrl(words[2]);
                pool.setUsername(words[3]);
                pool.setPassword("");
                pool.setMinimumIdle(0);
                Mode.ODD_SESSION.configure(pool, Database.valueOf(words[1]));
                Mode.SERVER_PREPARED.configure(pool, Database.valueOf(words[1]));
                afterimage.dataSource(words[0], pool);
                System.out.println("serving");
                input.readLine();
            }
            System.out.println("stopped");
        }
    }
}
