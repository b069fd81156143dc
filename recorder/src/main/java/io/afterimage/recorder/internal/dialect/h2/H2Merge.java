package io.afterimage.recorder.internal.dialect.h2;

import io.afterimage.recorder.internal.capture.Budget;
import io.afterimage.recorder.internal.capture.Capture;
import io.afterimage.recorder.internal.capture.Captured;
import io.afterimage.recorder.internal.capture.Cascades;
import io.afterimage.recorder.internal.capture.Target;
import io.afterimage.recorder.internal.db.KeyRequest;
import io.afterimage.recorder.internal.db.Outcome;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.RowChange;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.model.UniqueKey;
import io.afterimage.recorder.internal.sql.Command;
import io.afterimage.recorder.internal.sql.Span;
import io.afterimage.recorder.internal.sql.Sql;
import java.sql.SQLException;
import java.sql.SQLIntegrityConstraintViolationException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** H2's two kinds of MERGE, which report the rows that they leave but not those that they found. */
final class H2Merge {
    private static final String UNLOCKED_MATCH = "AI001";
    private static final int ATTEMPTS = 3;

    private final Capture capture;
    private final Target target;
    private final Table table;
    private final H2Writer writer;

    H2Merge(Capture capture, Target target, H2Writer writer) {
        this.capture = capture;
        this.target = target;
        this.table = target.table();
        this.writer = writer;
    }

    /** Locks the rows that the source matches. An added first action stops the MERGE if it meets any other. */
    Captured using(Command.Merge merge) throws SQLException {
        Span into = merge.into();
        Span source = merge.source();
        Span actions = merge.text().after(source);
        String qualifier = target.ref().qualifier();
        Sql plain = Sql.of(capture.store().quote(table.name()));
        for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
            Sql matches = Sql.of("SELECT " + qualifier + "._ROWID_ FROM ")
                    .add(into)
                    .add(" JOIN ")
                    .add(source);
            TreeSet<Long> ids = new TreeSet<>();
            Budget budget = capture.budget().copy();
            capture.db().stream(matches, result -> {
                budget.spend(ids.add(result.getLong(1)) ? 1 : 0, 0);
                return Long.BYTES;
            });
            NavigableMap<Long, Row> before =
                    writer.lock(plain, Sql.of("WHERE ").add(H2Writer.confinement("_ROWID_", ids)));
            Cascades cascades = new Cascades(capture).lock(target, before.values());
            Sql guarded = Sql.of("MERGE INTO ")
                    .add(into)
                    .add(" USING ")
                    .add(source)
                    .add(" WHEN MATCHED AND CASE WHEN ")
                    .add(H2Writer.confinement(qualifier + "._ROWID_", before.navigableKeySet()))
                    .add(" THEN FALSE ELSE SIGNAL('" + UNLOCKED_MATCH + "', 'not locked') IS NULL END THEN DELETE ")
                    .add(actions);
            long highest = table.isKeyed()
                    ? 0
                    : capture.db().one(Sql.of("SELECT MAX(_ROWID_) FROM ").add(plain), row -> row.getLong(1));
            try {
                H2Writer.Written written = writer.run(guarded);
                Map<Long, Row> after = writer.lock(
                        plain, Sql.of("WHERE ").add(H2Writer.confinement("_ROWID_", before.navigableKeySet())));
                Collection<Row> newest = table.isKeyed()
                        ? List.of()
                        : writer.lock(plain, Sql.bound("WHERE _ROWID_ > ?", highest))
                                .values();
                return cascades.complete(
                        Captured.of(table, changes(before, after, written.rows(), newest), written.outcome()));
            } catch (SQLException e) {
                if (!UNLOCKED_MATCH.equals(e.getSQLState())) {
                    throw e;
                }
            }
        }
        throw Capture.unsteady(table);
    }

    /** Without a key, only the newest rows tell an inserted twin from a row that was updated to what it was. */
    private List<RowChange> changes(
            Map<Long, Row> before, Map<Long, Row> after, List<Row> written, Collection<Row> newest)
            throws SQLException {
        List<RowChange> changes = new ArrayList<>();
        Map<Row, Integer> updated = new HashMap<>();
        Set<Row> unchanged = new HashSet<>();
        before.forEach((id, row) -> {
            Row now = after.get(id);
            changes.add(new RowChange(row, now));
            if (row.equals(now)) {
                unchanged.add(table.identityOf(row));
            } else if (now != null) {
                updated.merge(table.identityOf(now), 1, Integer::sum);
            }
        });
        Map<Row, Integer> twins = new HashMap<>();
        newest.forEach(row -> twins.merge(table.identityOf(row), 1, Integer::sum));
        for (Row row : written) {
            Row identity = table.identityOf(row);
            if (updated.merge(identity, -1, Integer::sum) >= 0) {
                continue;
            }
            if (!unchanged.contains(identity) || twins.merge(identity, -1, Integer::sum) >= 0) {
                changes.add(RowChange.inserted(row));
            }
        }
        // An integer key is the row's id, so a row whose key changed looks deleted, and its children would be too.
        if (after.size() < before.size()
                && target.effect().changesAny(table.identity())
                && !capture.schema().referencing(table).isEmpty()) {
            throw Capture.unsteady(table);
        }
        return changes;
    }

    /** As H2 itself does it: for each row an UPDATE, and an INSERT if that finds nothing. */
    List<Captured> byKey(Command.Insert merge) throws SQLException {
        List<Column> columns = merge.columns().isEmpty()
                ? table.columns().stream().filter(Column::visible).toList()
                : named(merge.columns());
        List<Column> key = merge.key().isEmpty()
                ? table.keys().stream()
                        .filter(UniqueKey::primary)
                        .flatMap(primary -> primary.columns().stream())
                        .toList()
                : named(merge.key().from(1));
        boolean fits = merge.rows().stream().allMatch(row -> row.size() == columns.size());
        if (key.isEmpty() || columns.isEmpty() || !columns.containsAll(key) || !fits) {
            // H2 has its own error for each of these.
            capture.db().run(Sql.of(merge.text()), KeyRequest.NONE);
            throw Capture.unsteady(table);
        }
        List<Captured> parts = new ArrayList<>(List.of(Captured.of(table, List.of(), Outcome.count(0))));
        for (List<Span> row : merge.rows()) {
            parts.add(mergeRow(valuesOf(row, columns, key), columns, key));
        }
        for (List<Sql> row : merge.rows().isEmpty() ? rowsOf(merge.source()) : List.<List<Sql>>of()) {
            if (row.size() != columns.size()) {
                throw new SQLException(
                        "The query of this MERGE has " + row.size() + " columns, not " + columns.size(),
                        "21S02",
                        21002);
            }
            parts.add(mergeRow(row, columns, key));
        }
        return parts;
    }

    private Captured mergeRow(List<Sql> row, List<Column> columns, List<Column> key) throws SQLException {
        Map<Column, Sql> values = new LinkedHashMap<>();
        for (int i = 0; i < row.size(); i++) {
            values.put(columns.get(i), row.get(i));
        }
        boolean findable = key.stream()
                .noneMatch(column ->
                        row.get(columns.indexOf(column)).text().strip().equalsIgnoreCase("DEFAULT"));
        Sql.Spelling<Column> pair =
                column -> Sql.of(H2Values.quote(column.name()) + " = ").add(Objects.requireNonNull(values.get(column)));
        String name = capture.store().quote(table.name());
        if (findable) {
            List<Column> set = columns.stream()
                    .filter(column -> column.filling() != Column.Filling.FIXED_COUNTER)
                    .toList();
            Captured updated = writer.update(
                    Sql.of(name),
                    new Sql().join(", ", set, pair),
                    Sql.of("WHERE ").join(" AND ", key, pair));
            if (updated.outcome().count() > 1) {
                throw new SQLIntegrityConstraintViolationException(
                        "The key of this MERGE matches more than one row of " + table.name(), "23505", 23505);
            }
            if (updated.outcome().count() == 1) {
                return updated;
            }
        }
        Captured inserted = writer.insert(Sql.of("INSERT INTO " + name + " (" + names(columns) + ") VALUES (")
                .join(", ", values.values(), value -> value)
                .add(")"));
        Row after =
                Objects.requireNonNull(inserted.changes().get(0).rows().get(0).after());
        if (after.hasNull(key)) {
            throw new SQLException("A key column of this MERGE into " + table.name() + " is NULL", "90081", 90081);
        }
        return inserted;
    }

    /** The whole result is read first, as H2 does before it merges. */
    private List<List<Sql>> rowsOf(Span query) throws SQLException {
        List<List<Sql>> rows = new ArrayList<>();
        Budget budget = capture.budget().copy();
        capture.db().stream(Sql.of(query), result -> {
            List<Sql> row = new ArrayList<>();
            for (int i = 1; i <= result.getMetaData().getColumnCount(); i++) {
                row.add(H2Values.copy(result, i));
            }
            budget.spend(1, 0);
            rows.add(row);
            return row.size();
        });
        return rows;
    }

    /** A key is used twice, so anything but a plain value is computed into a variable first. */
    private List<Sql> valuesOf(List<Span> row, List<Column> columns, List<Column> key) throws SQLException {
        List<Sql> values = new ArrayList<>();
        for (int i = 0; i < row.size(); i++) {
            if (key.contains(columns.get(i)) && row.get(i).size() > 1) {
                capture.db().update(Sql.of("SET @afterimage_" + i + " = ").add(row.get(i)));
                values.add(Sql.of("@afterimage_" + i));
            } else {
                values.add(Sql.of(row.get(i)));
            }
        }
        return values;
    }

    /** Empty if one of them is unknown. */
    private List<Column> named(Span bracketed) {
        List<Column> columns = new ArrayList<>();
        for (Span name : bracketed.inside(0).split(",")) {
            Column column = name.last().isName() ? table.column(name) : null;
            if (column == null) {
                return List.of();
            }
            columns.add(column);
        }
        return columns;
    }

    private static String names(List<Column> columns) {
        return columns.stream().map(column -> H2Values.quote(column.name())).collect(Collectors.joining(", "));
    }
}
