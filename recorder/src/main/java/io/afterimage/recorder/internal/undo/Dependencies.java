package io.afterimage.recorder.internal.undo;

import com.google.protobuf.ByteString;
import io.afterimage.recorder.internal.catalog.KeyValues;
import io.afterimage.recorder.internal.catalog.Writes;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.ForeignKey;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.model.UniqueKey;
import io.afterimage.recorder.internal.spi.TableName;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Finds out, from unique and foreign keys, which reversals of one step must wait for which. */
final class Dependencies {

    @FunctionalInterface
    private interface Values {
        List<@Nullable ByteString> of(List<Row> rows) throws SQLException;
    }

    private final KeyValues keyValues;
    private final Map<TableName, List<Reversal>> byTable;

    private Dependencies(KeyValues keyValues, List<Reversal> reversals) {
        this.keyValues = keyValues;
        this.byTable = reversals.stream()
                .collect(Collectors.groupingBy(
                        reversal -> reversal.table.name(), LinkedHashMap::new, Collectors.toList()));
    }

    static void link(KeyValues keyValues, List<Reversal> reversals) throws SQLException {
        Dependencies dependencies = new Dependencies(keyValues, reversals);
        for (List<Reversal> rows : dependencies.byTable.values()) {
            Table table = rows.get(0).table;
            for (UniqueKey key : table.keys()) {
                dependencies.unique(key, rows);
            }
            for (ForeignKey key : table.parents()) {
                dependencies.foreign(key, rows);
            }
            if (table.has(Table.Trait.OPAQUE_CONSTRAINT)
                    && rows.stream().anyMatch(row -> row.kind() == Writes.Kind.UPDATE)) {
                // The order in which the rows were written satisfied it, and so does the reverse.
                for (int i = 1; i < rows.size(); i++) {
                    rows.get(i - 1).waitsFor.add(rows.get(i));
                }
            }
        }
    }

    /** A value can be given only once it has been freed. */
    private void unique(UniqueKey key, List<Reversal> rows) throws SQLException {
        if (key.deferrable() || rows.size() < 2) {
            return;
        }
        List<Reversal> affected =
                rows.stream().filter(row -> row.affects(key.columns())).toList();
        if (affected.stream().allMatch(row -> row.present == null)
                || affected.stream().allMatch(row -> row.wanted == null)) {
            return;
        }
        Values values = some -> keyValues.of(key, some);
        pair(index(affected, false, values), index(affected, true, values), (giver, freer) -> {
            if (!giver.equals(freer)) {
                giver.waitsFor.add(freer);
            }
        });
    }

    private void foreign(ForeignKey key, List<Reversal> allChildren) throws SQLException {
        List<Reversal> allParents = byTable.get(key.parent());
        if (allParents == null) {
            return;
        }
        Table parentTable = allParents.get(0).table;
        Table childTable = allChildren.get(0).table;
        List<Column> from = parentTable.columns(key.parentColumns());
        List<Column> to = childTable.columns(key.childColumns());
        List<Reversal> parents =
                allParents.stream().filter(row -> row.affects(from)).toList();
        List<Reversal> children =
                allChildren.stream().filter(row -> row.affects(to)).toList();
        if (parents.isEmpty() || children.isEmpty()) {
            return;
        }
        Values parentValues = rows -> keyValues.of(KeyValues.referenced(key, parentTable), rows);
        Values childValues = rows -> keyValues.references(key, parentTable, childTable, rows);
        pair(index(children, false, childValues), index(parents, false, parentValues), (child, parent) -> {
            if (!child.equals(parent)) {
                child.waitsFor.add(parent);
            }
        });
        pair(index(children, true, childValues), index(parents, true, parentValues), (child, parent) -> {
            Row moved = parent.wanted;
            if (moved == null || !key.onUpdate().changesChildren()) {
                // A row that points at itself is a ring too: InnoDB will not delete it.
                parent.waitsFor.add(child);
            } else if (!child.equals(parent) && child.meanwhile != null) {
                child.waitsFor.add(parent);
                child.meanwhile = key.onUpdate() == ForeignKey.Rule.CASCADE
                        ? child.meanwhile.with(to, moved, from)
                        : child.meanwhile.withNull(to);
            }
        });
    }

    private static Map<ByteString, List<Reversal>> index(List<Reversal> reversals, boolean present, Values values)
            throws SQLException {
        List<Reversal> having = reversals.stream()
                .filter(row -> (present ? row.present : row.wanted) != null)
                .toList();
        List<@Nullable ByteString> keys = values.of(having.stream()
                .map(row -> Objects.requireNonNull(present ? row.present : row.wanted))
                .toList());
        Map<ByteString, List<Reversal>> index = new LinkedHashMap<>();
        for (int i = 0; i < keys.size(); i++) {
            ByteString key = keys.get(i);
            if (key != null) {
                index.computeIfAbsent(key, any -> new ArrayList<>(1)).add(having.get(i));
            }
        }
        return index;
    }

    private static void pair(
            Map<ByteString, List<Reversal>> left,
            Map<ByteString, List<Reversal>> right,
            BiConsumer<Reversal, Reversal> action) {
        left.forEach((value, some) ->
                right.getOrDefault(value, List.of()).forEach(other -> some.forEach(one -> action.accept(one, other))));
    }
}
