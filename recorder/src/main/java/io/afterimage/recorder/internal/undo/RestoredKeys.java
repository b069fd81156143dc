package io.afterimage.recorder.internal.undo;

import com.google.protobuf.ByteString;
import io.afterimage.recorder.internal.catalog.RowStore;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.model.TableChanges;
import io.afterimage.recorder.internal.spi.RestoredRows;
import io.afterimage.recorder.internal.spi.UndoOutcome;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

/** Gathers the keys of one branch's rows, for the caches that must forget them. */
final class RestoredKeys {
    private static final int MOST_KEYS = 1_000;
    private static final List<String> ANY_ROW = List.of();

    private final RowStore store;
    private final Map<Table, Set<List<String>>> byTable = new LinkedHashMap<>();

    RestoredKeys(RowStore store) {
        this.store = store;
    }

    void add(List<Alignment> step) {
        step.forEach(aligned -> add(aligned.changes()));
    }

    UndoOutcome outcome() {
        return new UndoOutcome.Restored(
                byTable.entrySet().stream().map(RestoredKeys::rows).toList());
    }

    private void add(TableChanges changes) {
        Table table = changes.table();
        Set<List<String>> keys = byTable.computeIfAbsent(table, any -> new LinkedHashSet<>());
        Iterator<Row> rows = changes.rows().stream()
                .flatMap(row -> Stream.of(row.before(), row.after()))
                .filter(Objects::nonNull)
                .iterator();
        while (rows.hasNext() && !keys.contains(ANY_ROW)) {
            keys.add(table.isKeyed() && keys.size() < MOST_KEYS ? texts(table, rows.next()) : ANY_ROW);
        }
    }

    private List<String> texts(Table table, Row row) {
        List<String> texts = new ArrayList<>();
        for (Column column : table.identity()) {
            ByteString value = row.get(column);
            String text = value == null ? null : store.text(column, value);
            if (text == null) {
                return ANY_ROW;
            }
            texts.add(text);
        }
        return texts;
    }

    private static RestoredRows rows(Map.Entry<Table, Set<List<String>>> keys) {
        Table table = keys.getKey();
        return keys.getValue().contains(ANY_ROW)
                ? new RestoredRows(table.name(), List.of(), List.of())
                : new RestoredRows(
                        table.name(),
                        table.identity().stream().map(Column::name).toList(),
                        List.copyOf(keys.getValue()));
    }
}
