package io.afterimage.recorder.internal.undo;

import com.google.protobuf.ByteString;
import io.afterimage.recorder.internal.capture.TableGuard;
import io.afterimage.recorder.internal.catalog.Schema;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Step;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.spi.BranchKey;
import io.afterimage.recorder.internal.spi.UndoOutcome;
import java.io.IOException;
import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Takes back small branches of several transactions in one local transaction, with the same checks as {@link BranchUndo}.
 * Their global locks keep them apart, so any order among them will do. It commits all that it has taken on, or throws.
 */
public final class JointUndo {
    private static final int MOST_ROWS_EACH = 100;

    private record Shape(Table table, List<Column> known) {}

    private final Schema schema;
    private final TableGuard guard;
    private final UndoTable undoTable;
    private final CurrentTables tables;

    public JointUndo(Schema schema, TableGuard guard, UndoTable undoTable) {
        this.schema = schema;
        this.guard = guard;
        this.undoTable = undoTable;
        this.tables = new CurrentTables(schema, guard);
    }

    /** Leaves out a branch that is large, has no undo row, meets triggers, or is not the first given of its transaction. */
    public Map<BranchKey, UndoOutcome> undo(Collection<BranchKey> branches) throws SQLException {
        Map<String, BranchKey> firsts = new LinkedHashMap<>();
        branches.forEach(branch -> firsts.putIfAbsent(branch.xid(), branch));
        Map<BranchKey, UndoOutcome> outcomes = new LinkedHashMap<>();
        List<Deque<List<Alignment>>> pending = new ArrayList<>();
        for (Map.Entry<BranchKey, ByteString> row : undoTable
                .lockShort(schema.db(), firsts.values(), TriggerWrites.BRANCH_ID)
                .entrySet()) {
            Deque<List<Alignment>> steps = newestFirst(row.getValue());
            if (!steps.isEmpty()) {
                RestoredKeys keys = new RestoredKeys(schema.store());
                steps.forEach(keys::add);
                outcomes.put(row.getKey(), keys.outcome());
                pending.add(steps);
            }
        }
        while (!pending.isEmpty()) {
            undoTogether(pending.stream().map(Deque::remove).toList());
            pending.removeIf(Deque::isEmpty);
        }
        if (!outcomes.isEmpty()) {
            undoTable.deleteShortAndCommit(schema.db(), outcomes.keySet());
            schema.db().connection().commit();
        }
        return outcomes;
    }

    /** Empty for a branch that must go alone. */
    private Deque<List<Alignment>> newestFirst(ByteString payload) throws SQLException {
        List<Step> steps;
        try {
            steps = UndoCodec.decode(payload);
        } catch (IOException reportedWhenAlone) {
            return new ArrayDeque<>();
        }
        Deque<List<Alignment>> aligned = new ArrayDeque<>();
        if (steps.stream().mapToLong(Step::rowCount).sum() <= MOST_ROWS_EACH) {
            for (Step step : steps) {
                aligned.push(tables.align(step));
                for (Alignment table : aligned.getFirst()) {
                    if (!schema.triggers(table.changes().table()).isEmpty()) {
                        return new ArrayDeque<>();
                    }
                }
            }
        }
        return aligned;
    }

    /** One step of each branch. */
    private void undoTogether(List<List<Alignment>> steps) throws SQLException {
        TriggerWrites none = new TriggerWrites();
        StepUndo stepUndo = new StepUndo(schema, new ForeignWrites(schema, guard, none, false), none, true);
        Map<Shape, List<Step>> alike = new LinkedHashMap<>();
        for (List<Alignment> step : steps) {
            Alignment first = step.get(0);
            // Rows without a key are found through an index only while they are few.
            if (step.size() > 1 || !first.changes().table().isKeyed()) {
                stepUndo.undo(step);
            } else {
                alike.computeIfAbsent(new Shape(first.changes().table(), first.known()), any -> new ArrayList<>())
                        .add(new Step(List.of(first.changes())));
            }
        }
        for (Map.Entry<Shape, List<Step>> group : alike.entrySet()) {
            Shape shape = group.getKey();
            for (Step merged : StepMerger.merge(group.getValue())) {
                stepUndo.undo(List.of(new Alignment(
                        merged.tables().get(0), shape.known(), shape.table().columns())));
            }
        }
    }
}
