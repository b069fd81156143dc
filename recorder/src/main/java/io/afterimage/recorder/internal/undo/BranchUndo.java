package io.afterimage.recorder.internal.undo;

import com.google.protobuf.ByteString;
import io.afterimage.recorder.internal.capture.TableGuard;
import io.afterimage.recorder.internal.catalog.RowStore;
import io.afterimage.recorder.internal.catalog.Schema;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.model.Step;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.spi.BranchKey;
import io.afterimage.recorder.internal.spi.Inspection;
import io.afterimage.recorder.internal.spi.Resolution;
import io.afterimage.recorder.internal.spi.UndoOutcome;
import io.afterimage.recorder.internal.sql.Refusal;
import java.io.IOException;
import java.sql.SQLException;
import java.sql.SQLTransientException;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Restores the before images of one branch, in a local transaction that it commits. */
public final class BranchUndo {

    /** Data, constraint, trigger, access and definition errors: trying again at once would not help. */
    private static final Set<String> LASTING_CLASSES =
            Set.of("09", "21", "22", "23", "27", "3F", "42", "44", "45", "P0");

    /** The branch's local commit was under way and has finished. A new local transaction will find its undo row. */
    public static final class JustCommitted extends SQLTransientException {
        private static final long serialVersionUID = 1L;

        JustCommitted() {
            super("The branch has only just committed locally", "40001");
        }
    }

    private final Schema schema;
    private final TableGuard guard;
    private final UndoTable undoTable;
    private final CurrentTables tables;

    public BranchUndo(Schema schema, TableGuard guard, UndoTable undoTable) {
        this.schema = schema;
        this.guard = guard;
        this.undoTable = undoTable;
        this.tables = new CurrentTables(schema, guard);
    }

    /**
     * Unless this returns Restored, the caller rolls back.
     *
     * @param hopeful false for a branch that is likely to be blocked, whose rows should not be written in vain
     */
    public UndoOutcome undo(BranchKey branch, boolean hopeful) throws SQLException {
        return undo(branch, hopeful, false);
    }

    /** The rows are locked from the comparison with the fingerprint on. */
    public UndoOutcome resolve(BranchKey branch, Resolution resolution, ByteString fingerprint) throws SQLException {
        Inspection now = new Inspector(schema, undoTable).inspect(branch, 0, RowStore.Lock.ROW);
        if (now == null) {
            return new UndoOutcome.NothingToUndo();
        }
        if (!now.fingerprint().equals(fingerprint)) {
            return new UndoOutcome.ChangedAgain();
        }
        if (resolution == Resolution.RESTORE_ANYWAY) {
            return undo(branch, false, true);
        }
        undoTable.delete(schema.db(), branch);
        if (!undoTable.hasBranches(schema.db(), branch.xid())) {
            undoTable.delete(schema.db(), new BranchKey(branch.xid(), TriggerWrites.BRANCH_ID));
        }
        schema.db().connection().commit();
        return new UndoOutcome.Restored(List.of());
    }

    private UndoOutcome undo(BranchKey branch, boolean hopeful, boolean overwrite) throws SQLException {
        Db db = schema.db();
        Map<Long, ByteString> payloads = undoTable.lock(db, branch, TriggerWrites.BRANCH_ID);
        ByteString payload = payloads.get(branch.branchId());
        if (payload == null) {
            if (undoTable.mark(db, branch)) {
                return new UndoOutcome.NothingToUndo();
            }
            throw new JustCommitted();
        }
        try {
            TriggerWrites triggerWrites = new TriggerWrites(payloads.get(TriggerWrites.BRANCH_ID));
            List<Step> steps = UndoCodec.decode(payload);
            RestoredKeys keys = new RestoredKeys(schema.store());
            StepUndo stepUndo = new StepUndo(
                    schema, new ForeignWrites(schema, guard, triggerWrites, overwrite), triggerWrites, hopeful);
            for (int i = steps.size() - 1; i >= 0; i--) {
                List<Alignment> step = tables.align(steps.get(i));
                stepUndo.undo(step);
                keys.add(step);
            }
            if (triggerWrites.isEmpty()) {
                undoTable.deleteAndCommit(db, branch);
            } else {
                undoTable.delete(db, branch);
                triggerWrites.save(db, undoTable, branch.xid());
            }
            db.connection().commit();
            return keys.outcome();
        } catch (IOException e) {
            return new Blocked("Its undo record cannot be read: " + e.getMessage()).outcome();
        } catch (SQLException e) {
            SQLException classified = classify(e, tables.met());
            if (classified instanceof Blocked blocked) {
                return blocked.outcome();
            }
            throw classified;
        }
    }

    /** The database's own message is left behind, because it quotes row values. */
    static SQLException classify(SQLException e, Collection<Table> tables) {
        String state = String.valueOf(e.getSQLState());
        if (e instanceof Blocked || state.startsWith("08") || e.getClass() == SQLTransientException.class) {
            return e;
        }
        String names = tables.stream().map(table -> table.name().toString()).collect(Collectors.joining(", "));
        String error = "SQLState " + state + (e.getErrorCode() == 0 ? "" : ", error " + e.getErrorCode());
        if (!isLasting(e)) {
            return new SQLTransientException("Restoring rows of " + names + " failed with " + error, state);
        }
        String message = String.valueOf(e.getMessage());
        String constraint = tables.stream()
                .flatMap(table -> Stream.concat(
                        table.keys().stream().map(key -> Map.entry(key.name(), String.join(", ", key.label()))),
                        table.parents().stream()
                                .map(key -> Map.entry(key.name(), String.join(", ", key.childColumns())))))
                .filter(named -> message.contains(named.getKey()))
                .max(Comparator.comparingInt(named -> named.getKey().length()))
                .map(named -> " on " + named.getKey() + " (" + named.getValue() + ")")
                .orElse("");
        return new Blocked("The database rejects the old rows of " + names + constraint + " with " + error
                + (state.startsWith("23")
                        ? ": someone else has taken a key, removed a parent, added a child or added a constraint"
                        : ""));
    }

    static boolean isLasting(SQLException e) {
        String state = String.valueOf(e.getSQLState());
        return e instanceof Refusal || (state.length() == 5 && LASTING_CLASSES.contains(state.substring(0, 2)));
    }
}
