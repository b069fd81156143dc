package io.afterimage.benchmarks.jmh;

import io.afterimage.recorder.internal.Recorder;
import io.afterimage.recorder.internal.spi.BranchKey;
import io.afterimage.recorder.internal.spi.Limits;
import io.afterimage.recorder.internal.spi.Resource;
import io.afterimage.recorder.internal.spi.ResourceSettings;
import io.afterimage.recorder.internal.spi.UndoOutcome;
import io.afterimage.recorder.internal.sql.ScriptCache;
import io.afterimage.recorder.internal.sql.Syntax;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import org.h2.jdbcx.JdbcConnectionPool;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/** The recorder on an H2 database in memory, with no network and no coordinator. */
@State(org.openjdk.jmh.annotations.Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Warmup(iterations = 4, time = 2)
@Measurement(iterations = 3, time = 1)
@Fork(1)
@SuppressWarnings("NullAway.Init") // JMH calls the set-up method first.
public class RecorderBenchmark {
    private static final String UPDATE = "UPDATE account SET balance = balance - ? WHERE id = ?";

    private final JdbcConnectionPool pool = JdbcConnectionPool.create("jdbc:h2:mem:" + UUID.randomUUID(), "", "");
    private final ScriptCache scripts = new ScriptCache(Limits.DEFAULT);
    private final Granting scope = new Granting();
    private final Resource resource =
            Recorder.open(ResourceSettings.defaults("bank"), pool::getConnection, scope::ifOpen);
    private Connection bare;
    private Connection recording;
    private long statements;

    @Setup
    public void open() throws SQLException {
        bare = pool.getConnection();
        recording = resource.record(pool.getConnection());
        try (Statement statement = bare.createStatement()) {
            statement.execute("CREATE TABLE account (id BIGINT PRIMARY KEY, balance BIGINT, owner VARCHAR(64))");
            statement.execute("INSERT INTO account SELECT x, 1000, 'owner' FROM SYSTEM_RANGE(1, 1000)");
        }
    }

    @TearDown
    public void close() throws SQLException {
        recording.close();
        bare.close();
        pool.dispose();
    }

    @Benchmark
    public Object parseNewStatement() throws SQLException {
        return scripts.parse(
                UPDATE + " AND balance <> " + statements++, new Syntax(Syntax.Family.H2, false, true), true);
    }

    @Benchmark
    public int bareDriver() throws SQLException {
        return update(bare);
    }

    @Benchmark
    public int outsideGlobalTransaction() throws SQLException {
        return update(recording);
    }

    @Benchmark
    public void recordAndForget() throws SQLException {
        resource.forget(List.of(record()));
    }

    @Benchmark
    public UndoOutcome recordAndUndo() throws SQLException {
        return resource.undo(record());
    }

    private BranchKey record() throws SQLException {
        scope.open("T" + statements);
        update(recording);
        return scope.close();
    }

    private int update(Connection connection) throws SQLException {
        try (PreparedStatement statement = connection.prepareStatement(UPDATE)) {
            statement.setLong(1, 1);
            statement.setLong(2, 1 + statements++ % 1000);
            return statement.executeUpdate();
        }
    }
}
