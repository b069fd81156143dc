package io.afterimage.client.internal.resource;

import io.afterimage.client.internal.transaction.BranchHost;
import io.afterimage.protocol.internal.Branch;
import io.afterimage.protocol.internal.BranchKind;
import io.afterimage.recorder.internal.spi.LockGroup;
import io.afterimage.recorder.internal.spi.OpenWork;
import io.afterimage.recorder.internal.spi.Resource;
import io.afterimage.recorder.internal.spi.Scope;
import io.afterimage.recorder.internal.spi.Stance;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;

/** A transaction as one source's recorder sees it. Its branches say which database they were written to. */
record SourceScope(BranchHost host, Duration lockTimeout, Resource source) implements Scope {

    @Override
    public String xid() {
        return host.xid();
    }

    @Override
    public void lock(String resource, List<LockGroup> locks, Stance stance, Duration wait) throws SQLException {
        host.lock(resource, locks, stance, wait);
    }

    @Override
    public void register(String resource, long branchId, List<LockGroup> locks, Stance stance, Duration wait)
            throws SQLException {
        Branch branch = Branch.newBuilder()
                .setId(branchId)
                .setKind(BranchKind.BRANCH_KIND_AT)
                .setDatabaseId(source.knownDatabaseId())
                .build();
        host.register(resource, branch, locks, stance, wait);
    }

    @Override
    public void markRollbackOnly(String reason) {
        host.markRollbackOnly(reason);
    }

    @Override
    public void opened(OpenWork work) throws SQLException {
        host.opened(work);
    }

    @Override
    public void closed(OpenWork work) {
        host.closed(work);
    }
}
