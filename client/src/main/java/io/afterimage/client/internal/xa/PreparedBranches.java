package io.afterimage.client.internal.xa;

import io.afterimage.client.internal.jdbc.SetupException;
import io.afterimage.client.internal.link.Link;
import io.afterimage.client.internal.link.NoAnswerException;
import io.afterimage.client.internal.link.Patience;
import io.afterimage.client.internal.threads.Deadline;
import io.afterimage.protocol.internal.RefusalCode;
import io.afterimage.protocol.internal.Reply;
import io.afterimage.protocol.internal.Status;
import io.afterimage.recorder.internal.spi.BranchKey;
import java.lang.System.Logger.Level;
import java.sql.SQLException;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import org.jspecify.annotations.Nullable;

/**
 * Finishes a resource's prepared branches. Those prepared here keep their connection, since MariaDB and MySQL let no
 * other finish them while it is open. Those of a process that has gone are found in the database. Thread-safe.
 */
public final class PreparedBranches {
    private static final System.Logger LOG = System.getLogger(PreparedBranches.class.getName());

    /** By then the order has usually come. If it went to another process, the connection would be held for ever. */
    private static final Duration OVERDUE = Duration.ofSeconds(2);

    private record Held(XaId id, Line line, Deadline overdue) {}

    private final String resource;
    private final String digest;
    private final XaLogin recovery;
    private final Lines lines;
    private final Link link;
    private final Map<BranchKey, Held> held = new ConcurrentHashMap<>();
    private final AtomicBoolean strangersReported = new AtomicBoolean();
    private volatile Set<XaId> unknownAtLastSweep = Set.of();
    private volatile boolean closed;

    PreparedBranches(String resource, XaLogin recovery, Lines lines, Link link) {
        this.resource = resource;
        this.digest = XaId.digest(resource);
        this.recovery = recovery;
        this.lines = lines;
        this.link = link;
    }

    void hold(XaId id, Line line) {
        held.put(id.branch(), new Held(id, line, Deadline.after(OVERDUE)));
        if (closed) {
            close();
        }
    }

    /** Returns false unless the branch was prepared here and is now finished. */
    public boolean finishIfHeld(BranchKey branch, boolean commit) {
        Held own = held.remove(branch);
        if (own == null) {
            return false;
        }
        try {
            end(own.line(), own.id(), commit);
        } catch (XAException | RuntimeException e) {
            lines.discard(own.line());
            return false;
        }
        lines.giveBack(own.line());
        return true;
    }

    /** Returns once the database no longer has the branch prepared. Safe to repeat. */
    public void finish(BranchKey branch, boolean commit) throws SQLException {
        if (finishIfHeld(branch, commit)) {
            return;
        }
        Line line = lines.takeSpare(recovery);
        try {
            for (XaId id : inDoubt(line)) {
                if (id.branch().equals(branch)) {
                    finishFound(line, id, commit);
                }
            }
        } catch (SQLException | RuntimeException e) {
            line.close();
            throw e;
        }
        lines.giveBackSpare(line);
    }

    /** Drivers differ in how they say that another has finished it first, or that it had no writes. The list does not. */
    private void finishFound(Line line, XaId id, boolean commit) throws SQLException {
        try {
            end(line, id, commit);
        } catch (XAException e) {
            if (inDoubt(line).contains(id)) {
                throw e.errorCode == XAException.XAER_NOTA
                        ? new SetupException(
                                "The XA branch on " + resource + " still belongs to the connection that prepared it.",
                                "40000",
                                e)
                        : XaFailures.of((commit ? "commit" : "roll back") + " an XA branch", resource, e);
            }
        }
    }

    private static void end(Line line, XaId id, boolean commit) throws XAException {
        if (commit) {
            line.resource().commit(id, false);
        } else {
            line.resource().rollback(id);
        }
    }

    private List<XaId> inDoubt(Line line) throws SQLException {
        try {
            return Stream.of(line.resource().recover(XAResource.TMSTARTRSCAN | XAResource.TMENDRSCAN))
                    .map(XaId::parse)
                    .filter(id -> id != null && id.resource().equals(digest))
                    .toList();
        } catch (XAException e) {
            throw XaFailures.of("list its prepared transactions", resource, e);
        }
    }

    public boolean hasOverdue() {
        return held.values().stream().anyMatch(own -> own.overdue().hasPassed());
    }

    /** Asks about the branches held here for which no order has come. Returns whether it rolled any back. */
    public boolean settleOverdue() throws NoAnswerException {
        boolean rolledBack = false;
        for (Held own : List.copyOf(held.values())) {
            if (own.overdue().hasPassed()) {
                held.replace(own.id().branch(), own, new Held(own.id(), own.line(), Deadline.after(OVERDUE)));
                Boolean commit = decision(statusOf(own.id()));
                rolledBack |= commit != null && finishIfHeld(own.id().branch(), commit) && !commit;
            }
        }
        return rolledBack;
    }

    /**
     * Finishes what no order will: a branch that was prepared after its rollback had been reported, by a process that then
     * died. Returns whether it rolled any back.
     */
    public boolean sweep() throws SQLException, NoAnswerException {
        lines.closeLongIdle();
        Set<XaId> unknown = new HashSet<>();
        boolean rolledBack = false;
        Line line = lines.takeSpare(recovery);
        try {
            for (XaId id : inDoubt(line)) {
                Status status = statusOf(id);
                if (status == Status.STATUS_UNKNOWN) {
                    unknown.add(id);
                }
                // Twice, since a leader that has just been cut off does not know the newest transactions either.
                boolean forgotten = unknown.contains(id) && unknownAtLastSweep.contains(id);
                Boolean commit = forgotten ? Boolean.FALSE : held.containsKey(id.branch()) ? null : decision(status);
                if (commit != null) {
                    rolledBack |= (finishIfHeld(id.branch(), commit) || settleFound(line, id, commit)) && !commit;
                }
            }
        } catch (SQLException | NoAnswerException | RuntimeException e) {
            line.close();
            throw e;
        }
        lines.giveBackSpare(line);
        unknownAtLastSweep = unknown;
        return rolledBack;
    }

    private boolean settleFound(Line line, XaId id, boolean commit) {
        String subject = "Global transaction " + id.branch().xid() + ": ";
        try {
            finishFound(line, id, commit);
            LOG.log(
                    Level.INFO,
                    subject + "its XA branch on " + resource + " was in doubt, and is "
                            + (commit ? "committed." : "rolled back."));
            return true;
        } catch (SQLException e) {
            LOG.log(Level.DEBUG, subject + e.getMessage());
            return false;
        }
    }

    /** Null if the coordinator has no say. One that has forgets no transaction with a branch to commit. */
    private @Nullable Status statusOf(XaId id) throws NoAnswerException {
        Reply reply = link.inquire(id.branch().xid(), Patience.FAIL_FAST);
        if (!id.coordinator().equals(XaId.digest(link.coordinatorId()))) {
            if (!strangersReported.getAndSet(true)) {
                LOG.log(
                        Level.WARNING,
                        "Resource " + resource
                                + " has XA branches that were prepared under another coordinator, such as one of"
                                + " global transaction " + id.branch().xid() + ". They are kept, with their locks."
                                + " Check that the coordinator runs on its own data.");
            }
            return null;
        }
        if (reply.hasRefusal() && reply.getRefusal().getCode() != RefusalCode.REFUSAL_CODE_UNKNOWN_TRANSACTION) {
            return null;
        }
        return reply.getState().getStatus();
    }

    /** Whether to commit, or null if that is not known. */
    private static @Nullable Boolean decision(@Nullable Status status) {
        return status == null
                ? null
                : switch (status) {
                    case STATUS_COMMITTED -> Boolean.TRUE;
                    case STATUS_ROLLING_BACK, STATUS_ROLLED_BACK, STATUS_BLOCKED -> Boolean.FALSE;
                    case STATUS_ACTIVE, STATUS_ROLLBACK_ONLY, STATUS_UNKNOWN, UNRECOGNIZED -> null;
                };
    }

    void close() {
        closed = true;
        for (BranchKey branch : List.copyOf(held.keySet())) {
            Held own = held.remove(branch);
            if (own != null) {
                lines.discard(own.line());
            }
        }
    }
}
