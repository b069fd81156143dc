package io.afterimage.recorder.internal.dialect.postgresql;

import io.afterimage.recorder.internal.capture.Budget;
import io.afterimage.recorder.internal.capture.Capture;
import io.afterimage.recorder.internal.capture.Captured;
import io.afterimage.recorder.internal.capture.Cascades;
import io.afterimage.recorder.internal.capture.Effect;
import io.afterimage.recorder.internal.capture.Target;
import io.afterimage.recorder.internal.catalog.Filter;
import io.afterimage.recorder.internal.catalog.RowStore;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.db.KeyRequest;
import io.afterimage.recorder.internal.db.Outcome;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.ForeignKey;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.RowChange;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.sql.Command;
import io.afterimage.recorder.internal.sql.Equalities;
import io.afterimage.recorder.internal.sql.Refusal;
import io.afterimage.recorder.internal.sql.Rewrite;
import io.afterimage.recorder.internal.sql.Span;
import io.afterimage.recorder.internal.sql.Sql;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.Savepoint;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** Runs the application's statement once, with both images added to its RETURNING list. */
final class PostgresWriter {
    /**
     * The server reads 'now' when it analyses a statement, and analyses it anew after any change to its table or to the search
     * path. So one session gives the same text again only while the statement means the same. It is empty where that proves
     * too little: in the transaction that analysed it, and under a snapshot from which the catalog could not confirm it.
     */
    private static final String WITNESS =
            "(SELECT CASE WHEN 'now'::timestamptz < now() AND current_setting('transaction_isolation') = 'read committed'"
                    + " THEN concat(pg_backend_pid(), ' ', 'now'::timestamptz, current_setting('session_replication_role')) ELSE '' END)";

    private static final int OUR_COLUMNS = 5;
    private static final int LONGEST_KEPT = 8 << 10;

    private record Shape(Span statement, Effect effect, boolean wholeRows, KeyRequest keys, boolean guessed) {}

    /** A rewritten statement. It gives rows if the application asked for any. */
    private record Plan(Sql sql, List<Column> columns, boolean givesRows, boolean oneRow) {}

    private final Capture capture;
    private final Command.Write write;
    private final Target target;
    private final Table table;
    private final String qualifier;
    private String witness = "";

    PostgresWriter(Capture capture, Command.Write write, Target target) {
        this.capture = capture;
        this.write = write;
        this.target = target;
        this.table = target.table();
        this.qualifier = target.ref().qualifier();
    }

    Captured write() throws SQLException {
        if (table.has(Table.Trait.INHERITED) && !target.ref().only()) {
            throw new Refusal(
                    "other tables inherit from " + table.name(),
                    "Write ONLY before its name, and write each child by its own.");
        }
        if (Cascades.setOff(capture.schema(), table, target.effect()).isEmpty()) {
            Captured captured = run(false);
            if (!witness.isEmpty()) {
                capture.schema().confirmBy(witness + " " + capture.schema().guessedName());
            }
            return captured;
        }
        capture.schema().confirm();
        return write instanceof Command.Change change ? lockFirst(change) : tryFirst();
    }

    /** Children must be read before their parents change, so the predicate runs first and the write is confined. */
    private Captured lockFirst(Command.Change change) throws SQLException {
        Sql query = Sql.of(change.with())
                .add("SELECT " + PostgresValues.image(qualifier, table.columns()) + ", "
                        + PostgresStore.locator(qualifier) + " FROM")
                .add(change.tables())
                .add(change.joined().isEmpty() ? "" : ",")
                .add(change.joined().from(1))
                .add(change.where())
                .add("FOR UPDATE OF " + lastName());
        Map<String, Row> locked = new LinkedHashMap<>();
        Budget budget = capture.budget().copy();
        capture.db().stream(query, result -> {
            Row row = PostgresValues.row(result.getString(1), table, table.columns());
            if (locked.put(result.getString(2), row) == null) {
                budget.admit(row);
            }
            return row.size();
        });
        Cascades cascades = new Cascades(capture).lock(target, locked.values());
        Sql where = Sql.of("WHERE ").add(PostgresStore.located(qualifier, locked.keySet()));
        boolean needsJoin = !change.joined().isEmpty()
                && !(change.mayDelete() && change.returning().isEmpty());
        if (needsJoin && !change.where().isEmpty()) {
            where.add(" AND (").add(change.where().from(1)).add(")");
        }
        Rewrite confined = new Rewrite(write.text());
        if (!needsJoin && !change.joined().isEmpty()) {
            confined.remove(change.joined());
        }
        return cascades.complete(run(plan(confined, table.columns(), change.where(), where)));
    }

    private String lastName() {
        Span name = target.ref().alias().isEmpty()
                ? target.ref().name()
                : target.ref().alias();
        return name.from(name.size() - 1).compact();
    }

    /** An upsert or a MERGE finds its rows only by running. It runs a second time if it sets off a cascade. */
    private Captured tryFirst() throws SQLException {
        Connection connection = capture.db().connection();
        Savepoint start = connection.setSavepoint();
        Captured trial = run(true);
        List<Row> parents = cascading(trial);
        if (parents.isEmpty()) {
            connection.releaseSavepoint(start);
            return trial;
        }
        connection.rollback(start);
        connection.releaseSavepoint(start);
        if (!table.isKeyed()) {
            throw Capture.unsteady(table);
        }
        List<Row> locked = capture.select(table, Filter.on(table.identity(), parents), RowStore.Lock.KEYS);
        Cascades cascades = new Cascades(capture).lock(target, locked);
        Captured captured = run(true);
        if (!new HashSet<>(locked).containsAll(cascading(captured))) {
            throw Capture.unsteady(table);
        }
        return cascades.complete(captured);
    }

    private List<Row> cascading(Captured captured) throws SQLException {
        Set<Column> referenced = new HashSet<>();
        for (ForeignKey key : Cascades.setOff(capture.schema(), table, target.effect())) {
            referenced.addAll(table.columns(key.parentColumns()));
        }
        List<Row> rows = new ArrayList<>();
        for (RowChange change : captured.changes().get(0).rows()) {
            if (change.before() != null && change.affects(referenced)) {
                rows.add(change.before());
            }
        }
        return rows;
    }

    /** The statement as it stands, which is rewritten once for as long as its table is known. */
    private Captured run(boolean wholeRows) throws SQLException {
        Shape shape = new Shape(write.text(), target.effect(), wholeRows, capture.keys(), isGuessed());
        Table.Derivation<Plan> planning = () -> plan(
                new Rewrite(write.text()),
                wholeRows ? table.columns() : target.imagedColumns(write),
                write.returning().start(),
                new Sql());
        return run(
                write.text().length() > LONGEST_KEPT ? planning.derive() : table.derived(shape, Plan.class, planning));
    }

    private boolean isGuessed() {
        return capture.schema().guessedName() != null;
    }

    /** The clause is replaced after the SET list is added to, since an absent WHERE stands where that list ends. */
    private Plan plan(Rewrite rewrite, List<Column> columns, Span clause, Sql replacement) throws SQLException {
        String image = PostgresValues.image(qualifier, columns);
        BeforeImageHook hook = new BeforeImageHook(table, qualifier, image, !(write instanceof Command.Change));
        for (Span setList : setLists()) {
            hook.install(rewrite, setList);
        }
        rewrite.replace(clause, replacement);
        String action = write instanceof Command.Merge ? "merge_action()" : "'" + write.verb() + "'";
        String ours = action + ", " + (setLists().isEmpty() ? "''" : hook.take()) + ", " + image
                + (isGuessed() ? ", " + qualifier + ".tableoid, " + WITNESS : ", 0, ''");
        String theirs = write.returning().isEmpty() ? generatedKeys() : "";
        String addition =
                !write.returning().isEmpty() ? ", " : theirs.isEmpty() ? " RETURNING " : " RETURNING " + theirs + ", ";
        return new Plan(
                rewrite.append(write.text(), Sql.of(addition + ours)).toSql(),
                columns,
                !write.returning().isEmpty() || !theirs.isEmpty(),
                findsOneRow());
    }

    private Captured run(Plan plan) throws SQLException {
        Sql sql = new Sql().add(plan.sql());
        if (capture.branchId() != 0) {
            // A very long statement may have no parameter to spare.
            Sql id = sql.values().size() < 30_000
                    ? new Sql().value(capture.branchId())
                    : Sql.of(Long.toString(capture.branchId()));
            sql.add(" || (SELECT pg_catalog.pg_advisory_xact_lock(").add(id).add(")::text)");
        }
        boolean guessed = isGuessed();
        List<Column> columns = plan.columns();
        List<RowChange> rows = new ArrayList<>();
        Budget budget = capture.budget().copy();
        boolean skipsRows = !setLists().isEmpty() && capture.hasTriggers(table);
        if (write instanceof Command.Merge ? !setLists().isEmpty() : skipsRows && write instanceof Command.Insert) {
            // A row that is skipped leaves its before image behind. Resolving the next statement's table clears it.
            capture.schema().forgetNames();
        }
        Db.SharedRowHandler reader = (result, first) -> {
            capture.db().noteWrite();
            if (guessed && rows.isEmpty() && !result.getString(first + 4).isEmpty()) {
                witness = result.getString(first + 3) + " " + result.getString(first + 4);
            }
            RowChange change = change(result, first, columns, skipsRows);
            budget.spend(1, change.size());
            rows.add(change);
        };
        if (!plan.givesRows()) {
            Db.RowHandler handler = result -> {
                reader.handle(result, 1);
                return rows.get(rows.size() - 1).size();
            };
            return Captured.of(
                    table, rows, plan.oneRow() ? capture.db().read(sql, handler) : capture.db().stream(sql, handler));
        }
        Outcome seen = capture.db().shared(sql, OUR_COLUMNS, budget.rowsToRead(), reader);
        boolean asKeys = capture.keys().wanted() && !(write instanceof Command.Merge);
        return Captured.of(
                table, rows, asKeys ? new Outcome(seen.count(), List.of(), seen.rows(), seen.warnings()) : seen);
    }

    private boolean findsOneRow() {
        if (!(write instanceof Command.Change change)) {
            return write instanceof Command.Insert insert && insert.rows().size() == 1;
        }
        Set<String> fixed = Equalities.of(change).keySet();
        return table.isKeyed()
                && table.identity().stream()
                        .allMatch(column -> fixed.contains(column.name().toUpperCase(Locale.ROOT)));
    }

    private RowChange change(ResultSet result, int first, List<Column> columns, boolean skipsRows) throws SQLException {
        String action = result.getString(first);
        String stashed = result.getString(first + 1);
        Row row = PostgresValues.row(result.getString(first + 2), table, columns);
        if (action.equals("DELETE")) {
            return RowChange.deleted(row);
        }
        if (action.equals("INSERT") && (stashed.isEmpty() || write instanceof Command.Merge)) {
            return RowChange.inserted(row);
        }
        if (stashed.isEmpty()) {
            throw Capture.unsteady(table);
        }
        RowChange change = new RowChange(PostgresValues.row(stashed, table, columns), row);
        if (skipsRows && action.equals("INSERT") && change.affects(table.identity())) {
            // A trigger may have skipped the previous row of the upsert, whose before image was then never taken.
            if (!table.isKeyed() || !Collections.disjoint(table.assignedBy(write.assignments()), table.identity())) {
                throw Capture.unsteady(table);
            }
            return RowChange.inserted(row);
        }
        return change;
    }

    private List<Span> setLists() {
        if (write instanceof Command.Merge merge) {
            return merge.setLists();
        }
        Span list = write instanceof Command.Insert insert ? insert.onConflict() : ((Command.Change) write).set();
        return list.isEmpty() ? List.of() : List.of(list);
    }

    /** The driver can be told to leave names unquoted, and then their letter case does not count. */
    private String keyColumn(String name) {
        Column column = table.columnInAnyCase(name);
        return PostgresValues.quote(column == null ? name : column.name());
    }

    /** What the driver itself would have added. */
    private String generatedKeys() throws SQLException {
        KeyRequest keys = capture.keys();
        if (!keys.indexes().isEmpty()) {
            throw new SQLFeatureNotSupportedException(
                    "PostgreSQL returns generated keys by name, not by index.", "0A000");
        }
        if (!keys.wanted() || write instanceof Command.Merge) {
            return "";
        }
        return keys.names().isEmpty() || keys.names().equals(List.of("*"))
                ? "*"
                : keys.names().stream().map(this::keyColumn).collect(Collectors.joining(", "));
    }
}
