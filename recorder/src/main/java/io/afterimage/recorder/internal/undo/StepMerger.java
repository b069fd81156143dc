package io.afterimage.recorder.internal.undo;

import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.RowChange;
import io.afterimage.recorder.internal.model.Step;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.model.TableChanges;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Joins neighbouring steps that an undo can take back as one, so that a batch costs a few statements and not a few for
 * each entry. It also lets a child that was inserted before its parent, under a deferred key, be deleted before it.
 */
final class StepMerger {
    private final List<Step> merged = new ArrayList<>();
    private final Map<Table, List<RowChange>> rows = new LinkedHashMap<>();
    private final Set<Row> touched = new HashSet<>();
    private Set<Column> stamped = Set.of();
    private boolean onlyInserts;

    private StepMerger() {}

    static List<Step> merge(List<Step> steps) {
        if (steps.size() < 2) {
            return steps;
        }
        StepMerger merger = new StepMerger();
        steps.forEach(merger::add);
        merger.flush();
        return merger.merged;
    }

    private void add(Step step) {
        if (step.tables().size() != 1) {
            flush();
            merged.add(step);
            return;
        }
        TableChanges changes = step.tables().get(0);
        Table table = changes.table();
        boolean inserts = changes.rows().stream().allMatch(row -> row.before() == null);
        List<Row> identities = changes.rows().stream()
                .flatMap(row -> Stream.of(row.before(), row.after()))
                .filter(Objects::nonNull)
                .map(table::identityOf)
                .toList();
        boolean sameShape = rows.keySet().stream()
                .allMatch(other -> other.equals(table) || !other.name().equals(table.name()));
        boolean independent = rows.keySet().equals(Set.of(table))
                && stamped.equals(changes.stamped())
                && table.parents().stream().noneMatch(key -> key.parent().equals(table.name()))
                && identities.stream().noneMatch(touched::contains);
        if (!(inserts && onlyInserts && sameShape) && !independent) {
            flush();
        }
        onlyInserts = inserts && (onlyInserts || rows.isEmpty());
        stamped = changes.stamped();
        touched.addAll(identities);
        rows.computeIfAbsent(table, any -> new ArrayList<>()).addAll(changes.rows());
    }

    private void flush() {
        if (!rows.isEmpty()) {
            merged.add(new Step(rows.entrySet().stream()
                    .map(table -> new TableChanges(table.getKey(), table.getValue(), onlyInserts ? Set.of() : stamped))
                    .toList()));
        }
        rows.clear();
        touched.clear();
        onlyInserts = false;
    }
}
