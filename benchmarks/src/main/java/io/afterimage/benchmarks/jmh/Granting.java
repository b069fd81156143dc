package io.afterimage.benchmarks.jmh;

import io.afterimage.recorder.internal.spi.BranchKey;
import io.afterimage.recorder.internal.spi.LockGroup;
import io.afterimage.recorder.internal.spi.OpenWork;
import io.afterimage.recorder.internal.spi.Scope;
import io.afterimage.recorder.internal.spi.Stance;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A global transaction whose coordinator grants everything. */
final class Granting implements Scope {
    private String xid = "";
    private long lastBranch;

    void open(String newXid) {
        xid = newXid;
    }

    /** Returns the branch that registered last. */
    BranchKey close() {
        BranchKey branch = new BranchKey(xid, lastBranch);
        xid = "";
        return branch;
    }

    @Nullable
    Scope ifOpen() {
        return xid.isEmpty() ? null : this;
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
    public void register(String resource, long branchId, List<LockGroup> locks, Stance stance, Duration wait) {
        lastBranch = branchId;
    }

    @Override
    public void markRollbackOnly(String reason) {
        throw new IllegalStateException(reason);
    }

    @Override
    public void opened(OpenWork work) {}

    @Override
    public void closed(OpenWork work) {}
}
