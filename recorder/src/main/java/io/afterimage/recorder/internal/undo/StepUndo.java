package io.afterimage.recorder.internal.undo;

import io.afterimage.recorder.internal.catalog.Filter;
import io.afterimage.recorder.internal.catalog.KeyValues;
import io.afterimage.recorder.internal.catalog.RowStore;
import io.afterimage.recorder.internal.catalog.Schema;
import io.afterimage.recorder.internal.catalog.Writes;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.RowChange;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.model.TableChanges;
import java.sql.SQLException;
import java.sql.SQLTransientException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Takes back one step: checks its rows, writes them in an order that the constraints allow, and reads them again. */
final class StepUndo {
    private record Shape(Writes.Kind kind, Table table, List<Column> columns) {}

    private final Schema schema;
    private final RowStore store;
    private final Db db;
    private final TriggerWrites triggerWrites;
    private final ForeignWrites foreignWrites;
    private final boolean comparesAsItUpdates;

    /** Unless it is {@code hopeful}, it writes no row of a step before it has checked them all. */
    StepUndo(Schema schema, ForeignWrites foreignWrites, TriggerWrites triggerWrites, boolean hopeful) {
        this.comparesAsItUpdates = hopeful && schema.store().comparesAsItUpdates();
        this.schema = schema;
        this.store = schema.store();
        this.db = schema.db();
        this.triggerWrites = triggerWrites;
        this.foreignWrites = foreignWrites;
    }

    void undo(List<Alignment> whole) throws SQLException {
        List<Alignment> step = new ArrayList<>();
        for (Alignment aligned : whole) {
            Alignment independent =
                    schema.triggers(aligned.changes().table()).isEmpty() ? aligned.asIndependentUpdates() : null;
            Alignment left =
                    independent == null ? aligned : comparesAsItUpdates ? restoreUnchanged(independent) : independent;
            if (!left.changes().rows().isEmpty()) {
                step.add(left);
            }
        }
        IdentityHashMap<Alignment, List<Reversal>> byTable = new IdentityHashMap<>();
        List<Reversal> all = new ArrayList<>();
        for (Alignment aligned : step) {
            List<Reversal> reversals = foreignWrites.reversals(aligned);
            byTable.put(aligned, reversals);
            all.addAll(reversals);
        }
        for (List<Reversal> reversals : byTable(all)) {
            foreignWrites.checkChildren(reversals, all, false);
        }
        Dependencies.link(new KeyValues(schema), all);
        for (Schedule.Round round : Schedule.of(all)) {
            for (Writes writes : grouped(round.free())) {
                attempt(writes.table(), () -> apply(writes));
            }
            for (List<Reversal> ring : round.rings()) {
                applyRing(ring);
            }
        }
        for (Alignment aligned : step) {
            verify(aligned, Objects.requireNonNull(byTable.get(aligned)));
        }
    }

    /** Returns what is left: the rows that someone else has written, or that are gone. */
    private Alignment restoreUnchanged(Alignment independent) throws SQLException {
        TableChanges changes = independent.changes();
        Map<List<Column>, List<RowChange>> byColumns = new LinkedHashMap<>();
        for (RowChange row : changes.rows()) {
            List<Column> changed = Objects.requireNonNull(row.before())
                    .differences(Objects.requireNonNull(row.after()), independent.known());
            byColumns.computeIfAbsent(changed, any -> new ArrayList<>()).add(row.reversed());
        }
        List<RowChange> left = new ArrayList<>();
        for (Map.Entry<List<Column>, List<RowChange>> alike : byColumns.entrySet()) {
            Writes updates = new Writes(changes.table(), Writes.Kind.UPDATE, alike.getKey(), alike.getValue());
            attempt(changes.table(), () -> updateIfUnchanged(updates).forEach(row -> left.add(row.reversed())));
        }
        return new Alignment(
                new TableChanges(changes.table(), left, changes.stamped()), independent.known(), independent.read());
    }

    private List<RowChange> updateIfUnchanged(Writes updates) throws SQLException {
        Function<Row, SQLException> notTaken = row -> Blocked.row(
                store, updates.table(), row, "did not take its old values back in " + Blocked.names(updates.columns()));
        return updates.columns().isEmpty() ? updates.rows() : store.updateIfUnchanged(db, updates, notTaken);
    }

    private void applyRing(List<Reversal> ring) throws SQLException {
        boolean unchecked = store.ringsSkipForeignKeys();
        if (unchecked) {
            for (List<Reversal> rows : byTable(ring)) {
                foreignWrites.checkChildren(rows, ring, true);
            }
        }
        if (ring.stream().anyMatch(row -> !row.table.isKeyed()) && !unchecked) {
            for (Writes writes : grouped(ring)) {
                attempt(writes.table(), () -> apply(writes));
            }
            return;
        }
        attempt(ring.get(0).table, () -> store.applyTogether(db, grouped(ring)));
        if (unchecked) {
            for (List<Reversal> rows : byTable(ring)) {
                foreignWrites.checkParents(rows);
            }
        }
    }

    private static Collection<List<Reversal>> byTable(List<Reversal> reversals) {
        return reversals.stream()
                .collect(Collectors.groupingBy(row -> row.table, LinkedHashMap::new, Collectors.toList()))
                .values();
    }

    private static List<Writes> grouped(List<Reversal> reversals) {
        Map<Shape, List<RowChange>> groups = new LinkedHashMap<>();
        for (Reversal row : reversals) {
            if (row.kind() != Writes.Kind.UPDATE || !row.columns.isEmpty()) {
                groups.computeIfAbsent(new Shape(row.kind(), row.table, row.columns), any -> new ArrayList<>())
                        .add(new RowChange(row.meanwhile, row.wanted));
            }
        }
        return groups.entrySet().stream()
                .map(group -> new Writes(
                        group.getKey().table(),
                        group.getKey().kind(),
                        group.getKey().columns(),
                        group.getValue()))
                .sorted(Comparator.comparing(Writes::kind))
                .toList();
    }

    private void apply(Writes writes) throws SQLException {
        if (writes.table().isKeyed() || writes.kind() == Writes.Kind.INSERT) {
            store.apply(db, writes);
            return;
        }
        Filter filter = Filter.around(writes.table(), writes.columns(), writes.present());
        Map<String, RowStore.Copies> found = findCopies(writes.table(), writes.columns(), filter, writes.present());
        if (found == null) {
            throw Blocked.row(
                    store, writes.table(), writes.present().get(0), "has been changed or deleted by someone else");
        }
        if (store.deleteLocated(db, writes.table(), filter, found)
                != writes.rows().size()) {
            throw new SQLTransientException("Rows of " + writes.table().name() + " changed during the undo", "40001");
        }
    }

    /** Finds one equal row for each of these in a table without a key. Null if one is missing. */
    private @Nullable Map<String, RowStore.Copies> findCopies(
            Table table, List<Column> columns, Filter filter, List<Row> rows) throws SQLException {
        Map<Row, Integer> missing = new HashMap<>();
        rows.forEach(row -> missing.merge(row.only(columns), 1, Integer::sum));
        Map<String, RowStore.Copies> found = new LinkedHashMap<>();
        store.locate(db, table, filter, (row, locator) -> {
            Integer left = missing.computeIfPresent(row.only(columns), (any, count) -> count - 1);
            if (left != null && (left >= 0 || found.containsKey(locator))) {
                found.merge(
                        locator,
                        new RowStore.Copies(left >= 0 ? 1 : 0, 1),
                        (some, one) -> new RowStore.Copies(some.wanted() + one.wanted(), some.present() + 1));
            }
        });
        return missing.values().stream().anyMatch(left -> left > 0) ? null : found;
    }

    /** Success is reported only for what the database is seen to hold. */
    private void verify(Alignment aligned, List<Reversal> reversals) throws SQLException {
        Table table = aligned.changes().table();
        boolean triggers = !schema.triggers(table).isEmpty();
        List<Row> wanted = reversals.stream()
                .map(row -> row.wanted)
                .filter(Objects::nonNull)
                .toList();
        if (!table.isKeyed()) {
            if (!wanted.isEmpty()
                    && findCopies(table, aligned.known(), Filter.around(table, aligned.known(), wanted), wanted)
                            == null) {
                throw Blocked.row(store, table, wanted.get(0), "did not take its old values back");
            }
            return;
        }
        List<Row> asked = new ArrayList<>(wanted);
        if (triggers) {
            reversals.stream()
                    .filter(row -> row.wanted == null)
                    .map(row -> row.present)
                    .filter(Objects::nonNull)
                    .forEach(asked::add);
        }
        Map<Row, Row> actual = new HashMap<>();
        store.select(
                db,
                table,
                aligned.read(),
                Filter.on(table.identity(), asked),
                RowStore.Lock.NONE,
                row -> actual.put(table.identityOf(row), row));
        for (Reversal reversal : reversals) {
            if (reversal.wanted != null) {
                verify(aligned, reversal, reversal.wanted, actual.remove(table.identityOf(reversal.wanted)), triggers);
            }
        }
        if (!actual.isEmpty()) {
            throw Blocked.row(
                    store, table, actual.values().iterator().next(), "is kept by a trigger from being deleted");
        }
    }

    private void verify(Alignment aligned, Reversal reversal, Row wanted, @Nullable Row actual, boolean triggers)
            throws Blocked {
        Table table = reversal.table;
        if (actual == null) {
            throw Blocked.row(store, table, wanted, "did not come back under its old key");
        }
        List<Column> different = actual.differences(wanted, aligned.known());
        Row present = reversal.present;
        // A trigger may put a new value of its own. One that only keeps the branch's value defeats the undo.
        List<Column> wrong = different.stream()
                .filter(column -> !triggers
                        || (present != null
                                && Objects.equals(actual.get(column), present.get(column))
                                && !isStamp(aligned, column)
                                && !triggerWrites.wrote(table, actual, column)))
                .toList();
        if (!wrong.isEmpty()) {
            throw Blocked.row(store, table, wanted, "did not take its old values back in " + Blocked.names(wrong));
        }
        different.forEach(column -> triggerWrites.add(table, actual, column));
    }

    /** A clock may not have moved since the branch wrote. */
    private static boolean isStamp(Alignment aligned, Column column) {
        String type = column.baseType().toLowerCase(Locale.ROOT);
        return aligned.changes().stamped().contains(column) || type.startsWith("time") || type.startsWith("date");
    }

    @FunctionalInterface
    private interface Attempt {
        void run() throws SQLException;
    }

    private static void attempt(Table table, Attempt attempt) throws SQLException {
        try {
            attempt.run();
        } catch (SQLException e) {
            throw BranchUndo.classify(e, List.of(table));
        }
    }
}
