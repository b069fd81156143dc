package io.afterimage.systemtests.recorder;

import static org.junit.jupiter.api.Assumptions.abort;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.ScratchDatabase;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.regex.Pattern;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.TestInstance;

/** Every case on one database. {@code -Dcases=PATTERN} runs those whose name contains a match. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class RecorderSuite {
    private static final Pattern SELECTED = Pattern.compile(System.getProperty("cases", ""));
    private static final long FIRST_SEED = Long.getLong("cases.seed", 1);
    private static final int SEEDS = Integer.getInteger("cases.seeds", 40);

    private final Database database;
    // A case spends much of its time waiting, so several run at once.
    private final ExecutorService workers = Executors.newFixedThreadPool(8);
    private final Queue<ScratchDatabase> idle = new ConcurrentLinkedQueue<>();

    RecorderSuite(Database database) {
        this.database = database;
    }

    @BeforeAll
    void requireDatabase() {
        assumeTrue(database.isEnabled(), "MySQL is tested with -Dmysql");
    }

    @AfterAll
    void dropDatabases() throws SQLException {
        workers.shutdownNow();
        for (ScratchDatabase db : idle) {
            db.close();
        }
    }

    @TestFactory
    List<DynamicTest> writtenCases() throws IOException {
        return tests(CaseFiles.read());
    }

    @TestFactory
    List<DynamicTest> jdbcCalls() {
        return tests(JdbcCalls.cases());
    }

    @TestFactory
    List<DynamicTest> randomCases() {
        return tests(LongStream.range(FIRST_SEED, FIRST_SEED + SEEDS)
                .mapToObj(seed -> RandomCase.of(database, seed))
                .toList());
    }

    private List<DynamicTest> tests(List<SqlCase> cases) {
        List<DynamicTest> tests = new ArrayList<>();
        for (SqlCase c : cases) {
            for (Mode mode : Mode.of(c, database)) {
                if (c.isFor(database) && SELECTED.matcher(mode.label(c)).find()) {
                    tests.add(test(c, mode));
                }
            }
        }
        return tests;
    }

    private DynamicTest test(SqlCase c, Mode mode) {
        Optional<String> reason = c.reasonToSkip(database);
        if (reason.isPresent()) {
            return dynamicTest(mode.label(c), () -> abort(reason.get()));
        }
        Future<?> trial = workers.submit(() -> Threads.onAnother(() -> run(c, mode)));
        return dynamicTest(mode.label(c), () -> {
            try {
                Threads.outcome(trial);
            } catch (Exception | AssertionError e) {
                throw failure(c, mode, e);
            }
        });
    }

    private Void run(SqlCase c, Mode mode) throws Exception {
        ScratchDatabase used = idle.poll();
        ScratchDatabase db = used == null ? database.scratch() : used;
        new Trial(c, mode, db).run();
        // Not after a failure, which may have left locks behind.
        idle.add(db);
        return null;
    }

    private AssertionError failure(SqlCase c, Mode mode, Throwable cause) throws IOException {
        String line = SqlCase.id(database) + " " + mode.label(c) + " "
                + (cause instanceof AssertionError ? cause.getMessage() : "ERROR: " + cause).replaceAll("\\s+", " ");
        line = line.substring(0, Math.min(line.length(), 1500));
        if (c.has("random")) {
            Path file = Files.createDirectories(Path.of("target", "failed-cases"))
                    .resolve(SqlCase.id(database) + "-" + c.name() + ".cases");
            Files.writeString(file, c.text());
            System.out.println(c.text());
            line += " (replay with -Dcases.from=" + file.toAbsolutePath() + ")";
        }
        AssertionError failure = new AssertionError(line, cause instanceof AssertionError ? cause.getCause() : cause);
        failure.setStackTrace(new StackTraceElement[0]);
        return failure;
    }
}
