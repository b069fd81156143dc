package io.afterimage.recorder.internal.undo;

import io.afterimage.recorder.internal.capture.TableGuard;
import io.afterimage.recorder.internal.catalog.Filter;
import io.afterimage.recorder.internal.catalog.KeyValues;
import io.afterimage.recorder.internal.catalog.RowStore;
import io.afterimage.recorder.internal.catalog.Schema;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.ForeignKey;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.RowChange;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.model.TableChanges;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Looks for other people's work that an undo would overwrite. */
final class ForeignWrites {
    private final Schema schema;
    private final TableGuard guard;
    private final TriggerWrites triggerWrites;

    private final boolean overwrite;

    /** With {@code overwrite}, an operator has said that the branch's own rows go back whatever others did to them. */
    ForeignWrites(Schema schema, TableGuard guard, TriggerWrites triggerWrites, boolean overwrite) {
        this.overwrite = overwrite;
        this.schema = schema;
        this.guard = guard;
        this.triggerWrites = triggerWrites;
    }

    /** Locks the rows, and says what to do to each if it still holds what the branch wrote. */
    List<Reversal> reversals(Alignment aligned) throws SQLException {
        TableChanges changes = aligned.changes();
        Table table = changes.table();
        List<Reversal> reversals = new ArrayList<>();
        Map<Row, Row> present = table.isKeyed() ? lock(changes, aligned.read()) : Map.of();
        Map<Row, Row> squatters = overwrite && table.isKeyed() ? squatters(changes, present.keySet()) : Map.of();
        Map<List<Column>, List<Column>> shared = new HashMap<>();
        for (RowChange change : changes.rows()) {
            Row before = change.before();
            Row after = change.after();
            if (after != null && table.isKeyed()) {
                Row now = present.get(table.identityOf(after));
                if (now == null) {
                    reversals.addAll(missing(aligned, before, after));
                    continue;
                }
                reversals.add(
                        before == null
                                ? removal(aligned, after, now)
                                : restoration(changes, before, after, now, shared));
                continue;
            }
            // A row without a key is checked when it is deleted, by finding an equal one.
            if (after != null) {
                reversals.add(new Reversal(table, after, null, aligned.known()));
            }
            if (before != null) {
                reversals.add(reinsertion(aligned, before, squatters.get(table.identityOf(before))));
            }
        }
        return reversals;
    }

    private List<Reversal> missing(Alignment aligned, @Nullable Row before, Row after) throws Blocked {
        Table table = aligned.changes().table();
        String gone = "has been deleted or given another key by someone else";
        if (!overwrite) {
            throw Blocked.row(schema.store(), table, after, gone);
        }
        if (before == null) {
            return List.of();
        }
        List<Column> recorded = before.differences(after, table.columns());
        recorded.addAll(table.identity());
        if (!recorded.containsAll(table.stored())) {
            throw Blocked.row(
                    schema.store(),
                    table,
                    after,
                    gone
                            + ", and the images hold only the columns that the branch changed. Insert the row again, or keep the present data");
        }
        return List.of(new Reversal(table, null, before, aligned.known()));
    }

    /** Other people's rows under the keys of rows that the branch deleted. */
    private Map<Row, Row> squatters(TableChanges changes, Set<Row> ours) throws SQLException {
        Table table = changes.table();
        List<Row> deleted = changes.rows().stream()
                .filter(row -> row.after() == null)
                .map(row -> Objects.requireNonNull(row.before()))
                .toList();
        Map<Row, Row> found = new HashMap<>();
        schema.store()
                .select(
                        schema.db(),
                        table,
                        Filter.on(table.identity(), deleted),
                        RowStore.Lock.KEYS,
                        row -> found.put(table.identityOf(row), row));
        found.keySet().removeAll(ours);
        return found;
    }

    private static Reversal reinsertion(Alignment aligned, Row before, @Nullable Row squatter) {
        Table table = aligned.changes().table();
        if (squatter == null) {
            return new Reversal(table, null, before, aligned.known());
        }
        List<Column> different = squatter.differences(before, aligned.known());
        return new Reversal(table, squatter, squatter.with(different, before, different), withStamps(table, different));
    }

    /** Setting a stamped column keeps the database from stamping it. */
    private static List<Column> withStamps(Table table, List<Column> restored) {
        return table.stored().stream()
                .filter(column -> restored.contains(column) || column.filling() == Column.Filling.STAMP)
                .toList();
    }

    private Map<Row, Row> lock(TableChanges changes, List<Column> columns) throws SQLException {
        Table table = changes.table();
        List<Column> keyColumns =
                table.keys().stream().flatMap(key -> key.columns().stream()).toList();
        boolean freesKeys = changes.rows().stream().anyMatch(row -> row.affects(keyColumns));
        List<Row> after = changes.rows().stream()
                .map(RowChange::after)
                .filter(Objects::nonNull)
                .toList();
        Map<Row, Row> present = new HashMap<>();
        schema.store()
                .select(
                        schema.db(),
                        table,
                        columns,
                        Filter.on(table.identity(), after),
                        freesKeys ? RowStore.Lock.KEYS : RowStore.Lock.ROW,
                        row -> present.put(table.identityOf(row), row));
        return present;
    }

    private Reversal removal(Alignment aligned, Row after, Row now) throws Blocked {
        Table table = aligned.changes().table();
        requireNone(table, now, foreign(table, now, after, aligned.known()));
        return new Reversal(table, now, null, List.of());
    }

    private Reversal restoration(
            TableChanges changes, Row before, Row after, Row now, Map<List<Column>, List<Column>> shared)
            throws Blocked {
        Table table = changes.table();
        List<Column> restored = before.differences(after, table.columns());
        List<Column> foreign = foreign(table, now, after, restored);
        // Whoever wrote another column stamped the row as well, and that stamp stays with their write.
        restored.removeAll(foreign);
        foreign.removeAll(changes.stamped());
        requireNone(table, now, foreign);
        List<Column> set = withStamps(table, restored);
        return new Reversal(
                table, now, now.with(restored, before, restored), shared.computeIfAbsent(set, same -> same));
    }

    private List<Column> foreign(Table table, Row now, Row after, List<Column> columns) {
        List<Column> foreign = overwrite ? new ArrayList<>() : now.differences(after, columns);
        foreign.removeIf(column -> !column.isStored() || triggerWrites.wrote(table, now, column));
        return foreign;
    }

    private void requireNone(Table table, Row row, List<Column> foreign) throws Blocked {
        if (!foreign.isEmpty()) {
            throw Blocked.row(
                    schema.store(), table, row, "has been changed by someone else in " + Blocked.names(foreign));
        }
    }

    /**
     * Blocks if a value that is about to go has children other than the step's own, which a cascade would take along.
     *
     * @param everyKey whether to check the keys that do not cascade too, because the database will not
     */
    void checkChildren(List<Reversal> parents, List<Reversal> step, boolean everyKey) throws SQLException {
        Table table = parents.get(0).table;
        List<Column> referable =
                table.columns().stream().filter(Column::referable).toList();
        if (parents.stream().noneMatch(row -> row.present != null && row.affects(referable))) {
            return;
        }
        for (ForeignKey key : schema.referencing(table)) {
            List<Column> from = table.columns(key.parentColumns());
            List<Row> going = parents.stream()
                    .filter(row -> everyKey || (row.wanted == null ? key.onDelete() : key.onUpdate()).changesChildren())
                    .filter(row -> row.affects(from))
                    .map(row -> row.present)
                    .filter(Objects::nonNull)
                    .toList();
            if (!going.isEmpty()) {
                checkChildren(key, from, going, step);
            }
        }
    }

    private void checkChildren(ForeignKey key, List<Column> from, List<Row> going, List<Reversal> step)
            throws SQLException {
        Table child = schema.resolve(key.child());
        if (guard.isUnrecorded(child)) {
            return;
        }
        List<Column> to = child.columns(key.childColumns());
        Map<Row, Integer> ours = new HashMap<>();
        for (Reversal reversal : step) {
            if (reversal.table.equals(child) && reversal.present != null && reversal.affects(to)) {
                ours.merge(child.identityOf(reversal.present), 1, Integer::sum);
            }
        }
        schema.store().select(schema.db(), child, Filter.across(to, from, going), RowStore.Lock.ROW, row -> {
            if (ours.merge(child.identityOf(row), -1, Integer::sum) < 0) {
                throw Blocked.row(
                        schema.store(),
                        child,
                        row,
                        "that someone else wrote points through " + Blocked.names(to) + " at a row of " + key.parent()
                                + " that the rollback would remove");
            }
        });
    }

    /** Blocks if a row that was written with foreign keys off points at nothing. */
    void checkParents(List<Reversal> children) throws SQLException {
        Table table = children.get(0).table;
        KeyValues keyValues = new KeyValues(schema);
        for (ForeignKey key : table.parents()) {
            List<Column> columns = table.columns(key.childColumns());
            List<Row> rows = children.stream()
                    .filter(row -> row.affects(columns))
                    .map(row -> row.wanted)
                    .filter(Objects::nonNull)
                    .filter(row -> !row.hasNull(columns))
                    .toList();
            if (rows.isEmpty()) {
                continue;
            }
            Table parent = schema.resolve(key.parent());
            List<Row> found = new ArrayList<>();
            Filter filter = Filter.across(parent.columns(key.parentColumns()), columns, rows);
            schema.store().select(schema.db(), parent, filter, RowStore.Lock.ROW, found::add);
            if (!new HashSet<>(keyValues.of(KeyValues.referenced(key, parent), found))
                    .containsAll(keyValues.references(key, parent, table, rows))) {
                throw new Blocked(
                        "A row of " + table.name() + " cannot go back: its parent in " + parent.name() + " is gone");
            }
        }
    }
}
