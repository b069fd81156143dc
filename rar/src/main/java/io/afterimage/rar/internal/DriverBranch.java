package io.afterimage.rar.internal;

import io.afterimage.client.internal.jdbc.Proxies;
import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.SQLException;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.jspecify.annotations.Nullable;

/**
 * The driver's own XA transaction, used outside global transactions. It lies beneath the recorder, which knows only
 * commit and rollback but must still check global locks just before the end. Not thread-safe.
 */
final class DriverBranch {
    private final Connection physical;
    private final XAResource resource;
    private @Nullable Xid active;

    DriverBranch(Connection physical, XAResource resource) {
        this.physical = physical;
        this.resource = resource;
    }

    XAResource resource() {
        return resource;
    }

    /** What the recorder sees in place of the physical connection. */
    Connection connection() {
        return Proxies.of(Connection.class, this::handle);
    }

    private @Nullable Object handle(Method method, @Nullable Object[] arguments) throws SQLException {
        Xid xid = active;
        String name = method.getName();
        if (xid == null) {
            return Proxies.call(physical, method, arguments);
        }
        try {
            if (name.equals("commit")) {
                // The recorder has no objection. The real end follows in finish.
                return null;
            }
            if (name.equals("rollback") && arguments.length == 0) {
                abort();
                start(xid);
                return null;
            }
        } catch (XAException e) {
            throw new SQLException("The driver's XA transaction failed with code " + e.errorCode + ".", e);
        }
        // Some drivers forbid savepoints on the logical connection only. The recorder needs them to wait for a lock.
        boolean savepoint = name.equals("rollback") || name.endsWith("Savepoint");
        return Proxies.call(savepoint ? physical.unwrap(Connection.class) : physical, method, arguments);
    }

    void start(Xid xid) throws XAException {
        resource.start(xid, XAResource.TMNOFLAGS);
        active = xid;
    }

    /** Lets the recorder check its locks, then prepares, or commits in one phase. Returns the driver's vote. */
    int finish(Connection recording, Xid xid, boolean onePhase) throws SQLException, XAException {
        recording.commit();
        active = null;
        resource.end(xid, XAResource.TMSUCCESS);
        if (!onePhase) {
            return resource.prepare(xid);
        }
        resource.commit(xid, true);
        return XAResource.XA_OK;
    }

    /** Rolls back, unless it is prepared or over. */
    void abort() throws XAException {
        Xid xid = active;
        if (xid != null) {
            active = null;
            try {
                resource.end(xid, XAResource.TMSUCCESS);
            } finally {
                resource.rollback(xid);
            }
        }
    }
}
