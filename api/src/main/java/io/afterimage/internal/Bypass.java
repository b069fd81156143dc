package io.afterimage.internal;

import java.sql.SQLException;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** A persistence unit or data source that does not go through the adapter. Thread-safe. */
public final class Bypass {
    private final String subject;
    private final AtomicBoolean warned = new AtomicBoolean();

    public Bypass(String subject) {
        this.subject = subject;
    }

    /** The resource behind a data source, or null if that is not the adapter's. */
    public static @Nullable NamedResource resourceOf(@Nullable DataSource source) {
        try {
            return source != null && source.isWrapperFor(NamedResource.class)
                    ? source.unwrap(NamedResource.class)
                    : null;
        } catch (SQLException e) {
            return null;
        }
    }

    /** Warns the first time that this is called in a global transaction. */
    public void noteUse() {
        TransactionRuntime runtime = warned.get() ? null : Registry.find();
        Transaction transaction = runtime == null ? null : runtime.currentTransaction();
        if (transaction != null && !warned.getAndSet(true)) {
            System.getLogger("io.afterimage.bypass")
                    .log(
                            System.Logger.Level.WARNING,
                            subject + " takes part in global transaction " + transaction.xid()
                                    + " but bypasses Afterimage, so a global rollback does not undo its writes."
                                    + " Give it an Afterimage connection factory. This is logged once.");
        }
    }
}
