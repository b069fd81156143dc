package io.afterimage.recorder.internal.dialect.mysql;

import io.afterimage.recorder.internal.capture.Budget;
import io.afterimage.recorder.internal.capture.Capture;
import io.afterimage.recorder.internal.db.Chunks;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.sql.Assignment;
import io.afterimage.recorder.internal.sql.Command;
import io.afterimage.recorder.internal.sql.Rewrite;
import io.afterimage.recorder.internal.sql.Span;
import io.afterimage.recorder.internal.sql.Sql;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The values that an INSERT gives to the columns by which its rows can be looked up. */
final class GivenRows {
    private static final int ROWS_PER_QUERY = 400;

    private final Capture capture;
    private final Command.Insert insert;
    private final Table table;
    private final List<Column> listed = new ArrayList<>();
    private final List<List<Span>> rows;
    private final List<Column> wanted;
    private final boolean understood;

    GivenRows(Capture capture, Command.Insert insert, Table table, Collection<Column> lookedUpBy) {
        this.capture = capture;
        this.insert = insert;
        this.table = table;
        List<Span> names = insert.columns().isEmpty()
                ? List.of()
                : insert.columns().inside(0).split(",");
        if (insert.source().has(0, "SET")) {
            Span list = insert.source().slice(1, insert.source().find(0, "AS"));
            names = Assignment.parse(list).stream().map(Assignment::target).toList();
            rows = List.of(
                    Assignment.parse(list).stream().map(Assignment::value).toList());
        } else {
            rows = insert.rows();
        }
        names.stream()
                .filter(name -> name.last().isName())
                .map(table::column)
                .filter(Objects::nonNull)
                .forEach(listed::add);
        boolean allKnown = listed.size() == names.size();
        if (names.isEmpty() && (rows.isEmpty() || !rows.get(0).isEmpty())) {
            table.columns().stream().filter(Column::visible).forEach(listed::add);
        }
        this.wanted = lookedUpBy.stream().filter(Column::isStored).distinct().toList();
        this.understood = allKnown
                && (rows.isEmpty()
                        ? insert.source().isQuery() && !Expressions.isVolatile(capture, insert.source())
                        : rows.stream().allMatch(row -> row.size() == listed.size()));
    }

    /** Whether {@link #read} can be asked. */
    boolean isUnderstood() {
        return understood;
    }

    /** How many rows the statement lists; zero for a query. */
    int listedRows() {
        return rows.size();
    }

    boolean leavesOut(Column column) {
        return !listed.contains(column);
    }

    /** Whether every value of these columns is known before the statement runs. A generated number is new, so it counts. */
    boolean areKnownBefore(Collection<Column> columns) {
        return understood
                && columns.stream().allMatch(column -> {
                    boolean hasDefault = column.filling() == Column.Filling.COUNTER
                            || !column.defaultSql().isEmpty();
                    if (!column.isStored() || leavesOut(column)) {
                        return column.isStored() && hasDefault;
                    }
                    return rows.stream()
                            .map(row -> row.get(listed.indexOf(column)))
                            .allMatch(value -> isDefault(value) ? hasDefault : Expressions.isConstant(value));
                });
    }

    /** Makes the statement keep each value that cannot be computed apart from it in a variable. Returns their names. */
    List<String> keepComputedValues(Rewrite rewrite) {
        List<String> variables = new ArrayList<>();
        for (int r = 0; understood && r < rows.size(); r++) {
            for (Column column : wanted) {
                Span value = leavesOut(column) ? null : rows.get(r).get(listed.indexOf(column));
                if (value != null && !isDefault(value) && !Expressions.isConstant(value)) {
                    variables.add(variable(r, column));
                    rewrite.replace(
                            value,
                            Sql.of("(" + variable(r, column) + " :=").add(value).add(")"));
                }
            }
        }
        return variables;
    }

    /** What is unknown is null. Computed values are known only after the statement. */
    List<Row> read(boolean afterwards) throws SQLException {
        if (wanted.isEmpty()) {
            return List.of();
        }
        List<Row> given = new ArrayList<>();
        Budget budget = capture.budget().copy();
        Db.RowHandler reader = result -> {
            Row row = capture.store().read(result, 1, table, wanted);
            given.add(budget.admit(row));
            return row.size();
        };
        if (rows.isEmpty()) {
            String names = listed.stream().map(column -> "c" + column.index()).collect(Collectors.joining(", "));
            Sql query = Sql.of("WITH afterimage_source (" + names + ") AS (")
                    .add(Expressions.readingNewest(insert.source().withoutParentheses()))
                    .add(") SELECT ")
                    .join(
                            ", ",
                            wanted,
                            column -> MySqlValues.expected(
                                    column, leavesOut(column) ? byDefault(column) : Sql.of("c" + column.index())));
            capture.db().stream(query.add(" FROM afterimage_source" + MySqlDialect.NO_LIMIT), reader);
        }
        for (List<Integer> chunk :
                Chunks.of(IntStream.range(0, rows.size()).boxed().toList(), ROWS_PER_QUERY)) {
            Sql query = new Sql()
                    .join(
                            " UNION ALL ",
                            chunk,
                            r -> Sql.of("SELECT ")
                                    .join(
                                            ", ",
                                            wanted,
                                            column -> MySqlValues.expected(column, value(r, column, afterwards))
                                                    .add(" c" + column.index())));
            capture.db().stream(query.add(MySqlDialect.NO_LIMIT), reader);
        }
        return given;
    }

    private Sql value(int row, Column column, boolean afterwards) {
        Span value = leavesOut(column) ? null : rows.get(row).get(listed.indexOf(column));
        if (value == null || isDefault(value)) {
            return byDefault(column);
        }
        return Expressions.isConstant(value) ? Sql.of(value) : Sql.of(afterwards ? variable(row, column) : "NULL");
    }

    private static Sql byDefault(Column column) {
        return Sql.of(column.defaultSql().isEmpty() ? "NULL" : column.defaultSql());
    }

    private static boolean isDefault(Span value) {
        return value.size() == 1 && value.has(0, "DEFAULT");
    }

    private static String variable(int row, Column column) {
        return "@afterimage_" + row + "_" + column.index();
    }
}
