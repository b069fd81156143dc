package io.afterimage.recorder.internal.branch;

import com.google.protobuf.ByteString;
import io.afterimage.recorder.internal.catalog.KeyValues;
import io.afterimage.recorder.internal.catalog.Schema;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.ForeignKey;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.RowChange;
import io.afterimage.recorder.internal.model.Step;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.model.UniqueKey;
import io.afterimage.recorder.internal.spi.LockGroup;
import io.afterimage.recorder.internal.spi.LockMode;
import io.afterimage.recorder.internal.spi.TableName;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Works out the global locks that changed or read rows need. */
final class Locks {
    /** Names the lock on a whole row of a table without a key. */
    private static final List<String> WHOLE_ROW = List.of("*");

    private record Name(TableName table, List<String> key) {}

    private final Schema schema;
    private final KeyValues keyValues;
    private final Map<Name, Map<ByteString, LockMode>> locks = new LinkedHashMap<>();

    Locks(Schema schema) {
        this.schema = schema;
        this.keyValues = new KeyValues(schema);
    }

    Locks changed(List<Step> steps) throws SQLException {
        Map<Table, List<RowChange>> byTable = new LinkedHashMap<>();
        for (Step step : steps) {
            step.tables()
                    .forEach(changes -> byTable.computeIfAbsent(changes.table(), any -> new ArrayList<>())
                            .addAll(changes.rows()));
        }
        for (Map.Entry<Table, List<RowChange>> entry : byTable.entrySet()) {
            changed(entry.getKey(), entry.getValue());
        }
        return this;
    }

    private void changed(Table table, List<RowChange> rows) throws SQLException {
        List<Row> inPlace = rows.stream()
                .filter(row -> !row.affects(table.identity()))
                .map(row -> Objects.requireNonNull(row.before()))
                .toList();
        rows(table, inPlace, LockMode.WRITE);
        if (!table.isKeyed()) {
            rows(table, images(rows, table.identity()), LockMode.EXCLUSIVE);
        }
        for (UniqueKey key : table.keys()) {
            add(
                    new Name(table.name(), key.label()),
                    keyValues.of(key, images(rows, key.columns())),
                    LockMode.EXCLUSIVE);
        }
        for (ForeignKey key : table.parents()) {
            List<Row> children = images(rows, table.columns(key.childColumns()));
            Table parent = children.isEmpty() ? null : schema.describe(key.parent());
            if (parent != null && key.parentColumns().stream().allMatch(name -> parent.columnInAnyCase(name) != null)) {
                Name name = new Name(
                        parent.name(), KeyValues.referenced(key, parent).label());
                add(name, keyValues.references(key, parent, table, children), LockMode.REFERENCE);
            }
        }
    }

    void rows(Table table, List<Row> rows, LockMode mode) throws SQLException {
        UniqueKey key = table.rowKey();
        add(new Name(table.name(), key == null ? WHOLE_ROW : key.label()), keyValues.identities(table, rows), mode);
    }

    /** Both images of each row in which these columns appear, disappear or change. */
    private static List<Row> images(List<RowChange> rows, List<Column> columns) {
        return rows.stream()
                .filter(row -> row.affects(columns))
                .flatMap(row -> Stream.of(row.before(), row.after()))
                .filter(Objects::nonNull)
                .toList();
    }

    private void add(Name name, List<@Nullable ByteString> values, LockMode mode) {
        for (ByteString value : values) {
            if (value != null) {
                locks.computeIfAbsent(name, any -> new LinkedHashMap<>())
                        .merge(value, mode, (held, wanted) -> held.compareTo(wanted) > 0 ? held : wanted);
            }
        }
    }

    List<LockGroup> groups() {
        List<LockGroup> groups = new ArrayList<>();
        locks.forEach((name, values) -> {
            Map<LockMode, List<ByteString>> byMode = new EnumMap<>(LockMode.class);
            values.forEach((value, mode) ->
                    byMode.computeIfAbsent(mode, any -> new ArrayList<>()).add(value));
            byMode.forEach((mode, some) -> groups.add(new LockGroup(name.table(), name.key(), mode, some)));
        });
        return groups;
    }
}
