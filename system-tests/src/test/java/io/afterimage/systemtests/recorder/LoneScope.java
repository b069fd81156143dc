package io.afterimage.systemtests.recorder;

import io.afterimage.recorder.internal.spi.BranchKey;
import io.afterimage.recorder.internal.spi.LockGroup;
import io.afterimage.recorder.internal.spi.OpenWork;
import io.afterimage.recorder.internal.spi.Resource;
import io.afterimage.recorder.internal.spi.Scope;
import io.afterimage.recorder.internal.spi.Stance;
import io.afterimage.testsupport.ScratchDatabase;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.UUID;

/** A global transaction with no coordinator, which remembers its last branch. */
final class LoneScope implements Scope {
    private final String xid = UUID.randomUUID().toString();
    private long branchId;

    /** Runs the statements as one more branch. The resource must be in this scope. */
    BranchKey write(Resource resource, ScratchDatabase db, String... statements) throws SQLException {
        try (Connection connection = resource.record(db.connect());
                Statement statement = connection.createStatement()) {
            connection.setAutoCommit(false);
            for (String sql : statements) {
                statement.execute(sql);
            }
            connection.commit();
        }
        return branch();
    }

    BranchKey branch() {
        return new BranchKey(xid, branchId);
    }

    @Override
    public String xid() {
        return xid;
    }

    @Override
    public Duration lockTimeout() {
        return Duration.ZERO;
    }

    @Override
    public void lock(String resource, List<LockGroup> locks, Stance stance, Duration wait) {}

    @Override
    public void register(String resource, long id, List<LockGroup> locks, Stance stance, Duration wait) {
        branchId = id;
    }

    @Override
    public void markRollbackOnly(String reason) {
        throw new AssertionError(reason);
    }

    @Override
    public void opened(OpenWork work) {}

    @Override
    public void closed(OpenWork work) {}
}
