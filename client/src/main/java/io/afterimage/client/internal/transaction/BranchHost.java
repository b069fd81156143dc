package io.afterimage.client.internal.transaction;

import io.afterimage.protocol.internal.Branch;
import io.afterimage.recorder.internal.spi.LockGroup;
import io.afterimage.recorder.internal.spi.OpenWork;
import io.afterimage.recorder.internal.spi.Scope;
import io.afterimage.recorder.internal.spi.Stance;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A transaction as its branches see it. Thread-safe. */
public interface BranchHost extends Scope {

    /** The transaction behind a scope, or null if it has none. */
    static @Nullable BranchHost of(@Nullable Scope scope) {
        if (scope instanceof RetimedScope retimed) {
            return retimed.transaction();
        }
        return scope instanceof BranchHost host ? host : null;
    }

    @Override
    String xid();

    /** Adds a branch that takes no locks, or says that a pending one is prepared. */
    default void register(String resource, Branch branch) throws SQLException {
        register(resource, branch, List.of(), Stance.HOLDING, Duration.ZERO);
    }

    void register(String resource, Branch branch, List<LockGroup> locks, Stance stance, Duration wait)
            throws SQLException;

    /** Work that outlasts its local commits. It is prepared when its transaction commits, or leaves this process. */
    interface DeferredWork extends OpenWork {
        /** Returns why it cannot be committed, without row values, or null once it is prepared and closed. */
        @Nullable
        String prepare();
    }
}
