package io.afterimage.client.internal;

import com.google.protobuf.ByteString;
import io.afterimage.recorder.internal.spi.BranchKey;
import io.afterimage.recorder.internal.spi.Inspection;
import io.afterimage.recorder.internal.spi.Resolution;
import io.afterimage.recorder.internal.spi.Resource;
import io.afterimage.recorder.internal.spi.TableName;
import io.afterimage.recorder.internal.spi.UndoOutcome;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import javax.sql.DataSource;

/** A database as phase two sees it. */
final class ScriptedResource implements Resource {
    private static final ByteString FINGERPRINT = ByteString.copyFromUtf8("as shown");

    final List<BranchKey> undoRows = new CopyOnWriteArrayList<>();
    final AtomicInteger calls = new AtomicInteger();
    final Set<String> unrecorded = ConcurrentHashMap.newKeySet();
    volatile Callable<UndoOutcome> undo = UndoOutcome.NothingToUndo::new;
    volatile Function<Collection<BranchKey>, Map<BranchKey, UndoOutcome>> undoJointly = branches -> Map.of();
    volatile boolean down;

    private final String name;

    ScriptedResource(String name) {
        this.name = name;
    }

    @Override
    public String name() {
        return name;
    }

    @Override
    public Connection record(Connection connection) {
        return connection;
    }

    @Override
    public DataSource record(DataSource pool, Executor executor) {
        return pool;
    }

    @Override
    public UndoOutcome undo(BranchKey branch) throws SQLException {
        connect();
        try {
            return undo.call();
        } catch (SQLException e) {
            throw e;
        } catch (Exception e) {
            throw new IllegalStateException(e);
        }
    }

    @Override
    public Map<BranchKey, UndoOutcome> undoJointly(Collection<BranchKey> branches) throws SQLException {
        connect();
        return undoJointly.apply(branches);
    }

    @Override
    public Inspection inspect(BranchKey branch, int mostRows) {
        List<Inspection.InspectedValue> values =
                List.of(new Inspection.InspectedValue("note", null, "ours", "theirs", true));
        return new Inspection(
                List.of(new Inspection.InspectedRow(new TableName("s", "t"), "id=7", true, true, true, true, values)),
                1,
                FINGERPRINT,
                "");
    }

    @Override
    public UndoOutcome resolve(BranchKey branch, Resolution resolution, ByteString fingerprint) throws SQLException {
        return fingerprint.equals(FINGERPRINT) ? undo(branch) : new UndoOutcome.ChangedAgain();
    }

    @Override
    public void forget(Collection<BranchKey> branches) throws SQLException {
        connect();
        undoRows.removeAll(branches);
    }

    @Override
    public List<BranchKey> lingering(Duration age, int most) throws SQLException {
        connect();
        return List.copyOf(undoRows);
    }

    @Override
    public String databaseId() throws SQLException {
        connect();
        return name + "@" + System.identityHashCode(this);
    }

    @Override
    public void leaveUnrecorded(String table) {
        unrecorded.add(table);
    }

    private void connect() throws SQLException {
        calls.incrementAndGet();
        if (down) {
            throw new SQLException("Connection refused", "08001");
        }
    }
}
