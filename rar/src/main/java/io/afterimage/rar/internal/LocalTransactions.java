package io.afterimage.rar.internal;

import io.afterimage.internal.JtaLink;
import io.afterimage.recorder.internal.spi.Scope;
import jakarta.transaction.Status;
import jakarta.transaction.Synchronization;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.transaction.xa.XAException;
import org.jspecify.annotations.Nullable;

/**
 * The adapter's local transactions in one JTA transaction. Each votes read-only until the last is asked, and that one
 * commits them all. So the server logs nothing, and the last is asked for a one-phase commit unless a foreign resource
 * takes part.
 *
 * <p>Branches need no prepare, because the global transaction can undo them. Outside one, only a single connection may
 * write.
 */
final class LocalTransactions implements JtaLink.LocalWork, Synchronization {
    private static final String WAY_OUT = " Outside a global transaction Afterimage cannot make that atomic. Use"
            + " @GlobalTransactional, or give the connection factory an xaDataSourceClassName.";

    private final List<Enlistment> members = new CopyOnWriteArrayList<>();
    private final Set<Enlistment> asked = ConcurrentHashMap.newKeySet();
    private final Set<Scope> committedIn = ConcurrentHashMap.newKeySet();
    private final List<Runnable> releases = new CopyOnWriteArrayList<>();

    private LocalTransactions() {}

    /** Those of this thread's JTA transaction. */
    static LocalTransactions of(TransactionSynchronizationRegistry jta) {
        JtaLink link = JtaLink.of(jta);
        if (link.localWork() instanceof LocalTransactions known) {
            return known;
        }
        LocalTransactions group = new LocalTransactions();
        jta.registerInterposedSynchronization(group);
        link.setLocalWork(group);
        return group;
    }

    void add(Enlistment member) {
        members.add(member);
    }

    void admitBranch(Enlistment member) throws SQLException {
        Enlistment writer = loneWriter();
        if (writer != null) {
            throw secondWriter(member, writer);
        }
    }

    void admitLoneWriter(Enlistment member) throws SQLException {
        for (Enlistment other : members) {
            if (other.isLoneWriter() || other.wroteGlobally()) {
                throw secondWriter(member, other);
            }
        }
    }

    private static SQLException secondWriter(Enlistment second, Enlistment first) {
        return new SQLFeatureNotSupportedException(
                "Cannot write to resource %s: this JTA transaction has already written to resource %s on another connection.%s"
                        .formatted(second.resourceName(), first.resourceName(), WAY_OUT),
                "0A000");
    }

    private @Nullable Enlistment loneWriter() {
        return members.stream().filter(Enlistment::isLoneWriter).findFirst().orElse(null);
    }

    /** Returns whether this member was the last to be asked. */
    boolean isLastAsked(Enlistment member) {
        asked.add(member);
        return members.stream().allMatch(other -> asked.contains(other) || other.driverBranch() != null);
    }

    /** Commits all, or throws with none left open. */
    void commit(boolean onePhase) throws XAException {
        Enlistment writer = loneWriter();
        boolean sent = false;
        try {
            if (writer != null && !onePhase) {
                throw new SQLFeatureNotSupportedException(
                        "Cannot commit the writes to resource " + writer.resourceName()
                                + " together with the other resources of this JTA transaction." + WAY_OUT,
                        "0A000");
            }
            for (Enlistment member : members) {
                member.checkIntact();
            }
            commitBranches();
            if (writer != null) {
                sent = true;
                writer.commit();
            }
        } catch (SQLException | RuntimeException e) {
            boolean unknown = sent && writer != null && writer.isCutOff();
            rollBack();
            throw unknown ? XaFailures.unknown(e) : XaFailures.rolledBack(e);
        }
        endReaders();
    }

    @Override
    public void commitBranches() throws SQLException {
        for (Enlistment member : members) {
            Scope scope = member.global();
            if (scope != null && member.commit() && member.wroteGlobally()) {
                committedIn.add(scope);
            }
        }
    }

    /** They end last, so that their row locks protect the writer. Their failure then changes no outcome. */
    private void endReaders() {
        for (Enlistment member : members) {
            try {
                if (member.driverBranch() == null) {
                    member.commit();
                }
            } catch (SQLException e) {
                member.rollBack();
            }
        }
    }

    @Override
    public void rollBack() {
        members.forEach(Enlistment::rollBack);
    }

    /** A resource that voted read-only is told nothing more, so the group listens for the end. */
    void onCompletion(Runnable release) {
        releases.add(release);
    }

    /** WildFly destroys a broken connection at once, and would then commit without it. */
    @Override
    public void beforeCompletion() {
        for (Enlistment member : members) {
            SQLException lost = member.lostEarly();
            if (lost != null) {
                throw new IllegalStateException(
                        "The connection to resource " + member.resourceName() + " was lost with its work.", lost);
            }
        }
    }

    @Override
    public void afterCompletion(int status) {
        releases.forEach(Runnable::run);
        if (status != Status.STATUS_COMMITTED) {
            // The caller is told of a rollback and may go on. Only the global transaction can make that true.
            committedIn.forEach(scope ->
                    scope.markRollbackOnly("a JTA transaction failed after one of its branches had committed"));
        }
    }
}
