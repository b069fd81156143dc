package io.afterimage.client.internal.resource;

import io.afterimage.client.internal.jdbc.SetupException;
import io.afterimage.client.internal.threads.Deadline;
import io.afterimage.client.internal.threads.Gatherer;
import io.afterimage.client.internal.threads.Lane;
import io.afterimage.client.internal.xa.XaDatabase;
import io.afterimage.protocol.internal.BranchKind;
import io.afterimage.protocol.internal.FinishBranch;
import io.afterimage.recorder.internal.spi.BranchKey;
import io.afterimage.recorder.internal.spi.Resource;
import io.afterimage.recorder.internal.spi.UndoOutcome;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/**
 * All that this client has under one resource name. That is nearly always one source. With several, any may hold a branch,
 * as nothing but a warning keeps them from being different databases. Thread-safe.
 */
final class NamedResource {
    private final String name;
    private final List<Source> newestFirst = new CopyOnWriteArrayList<>();
    private final Lane undoLane;

    private final Lane forgetLane;

    /** Apart from the undos, since the application's code may hang. */
    private final Lane stepLane;

    /** Apart from both, since they may be waiting for a prepared branch's locks. */
    private final Lane xaLane;

    private final Set<BranchKey> inHand = ConcurrentHashMap.newKeySet();
    private @Nullable Gatherer<FinishBranch> undos;

    NamedResource(String name, Executor threads, IntSupplier undoThreads) {
        this.name = name;
        this.undoLane = new Lane(threads, undoThreads);

        this.forgetLane = new Lane(threads, 1);
        this.stepLane = new Lane(threads, undoThreads);
        this.xaLane = new Lane(threads, undoThreads);
    }

    String name() {
        return name;
    }

    List<Source> sources() {
        return newestFirst;
    }

    /** The branches whose orders are waiting or running. The coordinator repeats an order that takes long. */
    Set<BranchKey> inHand() {
        return inHand;
    }

    Lane laneFor(BranchKind kind) {
        return switch (kind) {
            case BRANCH_KIND_TCC, BRANCH_KIND_SAGA -> stepLane;
            case BRANCH_KIND_XA -> xaLane;
            default -> undoLane;
        };
    }

    synchronized Gatherer<FinishBranch> undos(Function<NamedResource, Gatherer<FinishBranch>> ifFirst) {
        undos = undos == null ? ifFirst.apply(this) : undos;
        return undos;
    }

    /** An operator's question is not queued behind the steps that it may be about. */
    Lane questionLane() {
        return undoLane;
    }

    void close(Deadline deadline) {
        List.of(xaLane, undoLane, stepLane, forgetLane).forEach(lane -> lane.close(deadline));
        for (Source source : newestFirst) {
            XaDatabase xa = source.xa();
            if (xa != null) {
                xa.close();
            }
        }
    }

    /** The sources on the database with this id, or all for an empty id. Never none. */
    List<Source> reaching(String databaseId) throws SQLException {
        if (databaseId.isEmpty()) {
            return snapshot();
        }
        List<Source> found = new ArrayList<>();
        SQLException failure = null;
        for (Source source : snapshot()) {
            try {
                if (source.askDatabaseId().equals(databaseId)) {
                    found.add(source);
                }
            } catch (SQLException e) {
                failure = e;
            }
        }
        if (found.isEmpty()) {
            throw failure != null
                    ? failure
                    : new SetupException(
                            "Resource " + name
                                    + " is another database here than the one that the branch was written to.",
                            "08004",
                            null);
        }
        return found;
    }

    Lane forgetLane() {
        return forgetLane;
    }

    /** Finds nothing to undo only if every database behind the name says so. */
    UndoOutcome undo(BranchKey branch, String databaseId) throws SQLException {
        Set<String> asked = new HashSet<>();
        Map<Source, SQLException> failed = new LinkedHashMap<>();
        for (Source source : reaching(databaseId)) {
            if (asked.contains(source.databaseId())) {
                continue;
            }
            try {
                UndoOutcome outcome = source.resource().undo(branch);
                if (!(outcome instanceof UndoOutcome.NothingToUndo)) {
                    return outcome;
                }
                if (!source.databaseId().isEmpty()) {
                    asked.add(source.databaseId());
                }
            } catch (SQLException e) {
                failed.put(source, e);
            }
        }
        for (Map.Entry<Source, SQLException> failure : failed.entrySet()) {
            if (!asked.contains(failure.getKey().databaseId())) {
                throw failure.getValue();
            }
        }
        return new UndoOutcome.NothingToUndo();
    }

    /** See {@link Resource#undoJointly}. What the first database behind the name lacks is left out too. */
    Map<BranchKey, UndoOutcome> undoJointly(List<BranchKey> branches, String databaseId) throws SQLException {
        return reaching(databaseId).get(0).resource().undoJointly(branches);
    }

    /** One database is enough: in any other, the sweep finds the rows. */
    void forget(List<BranchKey> branches) throws SQLException {
        Iterator<Source> sources = snapshot().iterator();
        while (true) {
            try {
                sources.next().resource().forget(branches);
                return;
            } catch (SQLException e) {
                if (!sources.hasNext()) {
                    throw e;
                }
            }
        }
    }

    private List<Source> snapshot() throws SQLException {
        List<Source> sources = List.copyOf(newestFirst);
        if (sources.isEmpty()) {
            throw new SQLTransientConnectionException("Resource " + name + " has been closed here.", "08003");
        }
        return sources;
    }
}
