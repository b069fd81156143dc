package io.afterimage.recorder.internal.branch;

import io.afterimage.recorder.internal.capture.Budget;
import io.afterimage.recorder.internal.capture.Capture;
import io.afterimage.recorder.internal.capture.Captured;
import io.afterimage.recorder.internal.capture.Cascades;
import io.afterimage.recorder.internal.capture.Effect;
import io.afterimage.recorder.internal.capture.TableGuard;
import io.afterimage.recorder.internal.capture.Target;
import io.afterimage.recorder.internal.catalog.Schema;
import io.afterimage.recorder.internal.catalog.WrongGuess;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.db.KeyRequest;
import io.afterimage.recorder.internal.db.Outcome;
import io.afterimage.recorder.internal.dialect.Dialect;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.ForeignKey;
import io.afterimage.recorder.internal.model.RowChange;
import io.afterimage.recorder.internal.model.Step;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.model.TableChanges;
import io.afterimage.recorder.internal.spi.Scope;
import io.afterimage.recorder.internal.spi.TableName;
import io.afterimage.recorder.internal.sql.Command;
import io.afterimage.recorder.internal.sql.Refusal;
import io.afterimage.recorder.internal.sql.Sql;
import io.afterimage.recorder.internal.undo.UndoTable;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Stream;

/** Runs the statements of one request, and adds what each changed to the branch. */
final class CommandRunner {
    private final RecordedDatabase database;
    private final Db db;
    private final Schema schema;
    private final LocalTransaction local;
    private final Scope scope;
    private final Request request;
    private final Attempt.Mode mode;
    private long recordedWrites;

    CommandRunner(
            RecordedDatabase database, Db db, LocalTransaction local, Scope scope, Request request, Attempt.Mode mode) {
        this.database = database;
        this.db = db;
        this.schema = database.schema(db);
        this.local = local;
        this.scope = scope;
        this.request = request;
        this.mode = mode;
    }

    /** How many of the writes that the Db has noted are in the branch. */
    long recordedWrites() {
        return recordedWrites;
    }

    /** Returns whether the statement's table may be guessed: only if running it twice would leave no trace. */
    boolean allowGuess(Command command) {
        boolean allowed = database.dialect().has(Dialect.Habit.CONFIRMS_GUESSES)
                && command instanceof Command.Change change
                && change.isRepeatable();
        if (allowed) {
            schema.allowGuess();
        }
        return allowed;
    }

    /** Whether a table that is not as it was guessed could explain the failure. */
    boolean mayComeOfGuess(Throwable failure) {
        if (schema.guessedName() == null || !(failure instanceof SQLException e)) {
            return false;
        }
        boolean aboutNames = String.valueOf(e.getSQLState()).matches("42...|3F...");
        if (aboutNames) {
            schema.stopGuessing();
        }
        return aboutNames || e instanceof WrongGuess || e instanceof Refusal;
    }

    Outcome run(Command command) throws SQLException {
        try {
            Outcome outcome;
            if (command instanceof Command.Write write) {
                outcome = write(write);
            } else if (command instanceof Command.LockingRead read) {
                outcome = new LockingRead(database, schema, local, scope, read, request.maxRows())
                        .run(mode != Attempt.Mode.UNDER_WAY);
            } else {
                schema.forgetNames();
                outcome = db.run(Sql.of(command.text()), KeyRequest.NONE);
            }
            recordedWrites = db.writes();
            return outcome;
        } catch (Refusal refusal) {
            throw refusal.of(command.describe(), scope.xid());
        }
    }

    private Outcome write(Command.Write write) throws SQLException {
        TableGuard guard = database.tables();
        Branch open = local.branch();
        Budget budget = open == null ? new Budget(database.settings().limits(), 0, 0) : open.budget();
        Capture capture = new Capture(schema, guard, budget, request.keys(), 0);
        List<Target> targets = database.dialect().targets(capture, write);
        boolean recorded = false;
        for (Target target : targets) {
            recorded |= check(target);
        }
        if (!recorded) {
            schema.confirm();
            Outcome outcome = db.run(Sql.of(write.text()), request.keys());
            db.noteWrite();
            return outcome;
        }
        Branch branch = local.branch(database, scope, mode == Attempt.Mode.OWN);
        List<Captured> parts =
                database.dialect().write(scope.xid() == null ? capture : capture.in(branch.id()), write, targets);
        schema.confirm();
        for (Captured part : parts) {
            List<TableChanges> kept = new ArrayList<>();
            for (TableChanges changes : part.changes()) {
                if (!guard.isUnrecorded(changes.table()) && !changes.rows().isEmpty()) {
                    kept.add(restorable(changes, write));
                }
            }
            branch.add(new Step(kept));
        }
        local.truncate(branch.size());
        return Outcome.ofParts(parts.stream().map(Captured::outcome).toList());
    }

    /** Returns whether the table's changes are recorded. */
    private boolean check(Target target) throws SQLException {
        Table table = target.table();
        if (UndoTable.OWN_TABLES.contains(table.name().name().toLowerCase(Locale.ROOT))) {
            throw new Refusal(
                    table.name() + " belongs to Afterimage, and rollbacks depend on it", "Leave it as it is.");
        }
        if (scope.xid() == null
                && table.has(Table.Trait.NEVER_LOCKED)
                && schema.triggers(table).isEmpty()) {
            return false;
        }
        database.tables().check(schema, table);
        if (!database.tables().isUnrecorded(table)) {
            return true;
        }
        checkCascadesUnrecorded(table, target.effect(), new HashSet<>());
        return false;
    }

    private void checkCascadesUnrecorded(Table table, Effect effect, Set<TableName> seen) throws SQLException {
        for (ForeignKey key : Cascades.setOff(schema, table, effect)) {
            Table child = schema.describe(key.child());
            if (child == null || !database.tables().isUnrecorded(child)) {
                throw database.tables().unrecordedParent(key);
            }
            if (seen.add(child.name())) {
                database.tables().check(schema, child);
                checkCascadesUnrecorded(child, new Effect(effect.deletes(), Set.copyOf(child.columns())), seen);
            }
        }
    }

    /** Refuses what no UPDATE could set back, and notes the columns that changed unasked. */
    private TableChanges restorable(TableChanges changes, Command.Write write) throws SQLException {
        Table table = changes.table();
        List<RowChange> updates = changes.rows().stream()
                .filter(row -> row.before() != null && row.after() != null)
                .toList();
        if (scope.xid() == null) {
            return changes;
        }
        schema.store().checkRestorable(changes);
        if (updates.isEmpty()) {
            return changes;
        }
        if (!table.isKeyed() && !schema.referencing(table).isEmpty()) {
            throw new Refusal(
                    table.name() + " has children but no key that tells its rows apart", "Give it a primary key.");
        }
        boolean triggers = !schema.triggers(table).isEmpty();
        Set<Column> stamped = new HashSet<>();
        for (Column column : table.stored()) {
            if (column.filling() == Column.Filling.FIXED_COUNTER
                    && updates.stream().anyMatch(row -> row.affects(List.of(column)))) {
                return asReplaced(changes, column);
            }
            boolean ownsIt = column.filling() == Column.Filling.STAMP
                    || (triggers && namesAllItWrites(write) && !isLink(table, column));
            if (ownsIt && !write.text().mentionsName(column.name())) {
                stamped.add(column);
            }
        }
        return new TableChanges(table, changes.rows(), stamped);
    }

    /** No UPDATE can set an always generated column back, but an INSERT can. */
    private TableChanges asReplaced(TableChanges changes, Column column) throws SQLException {
        if (!schema.referencing(changes.table()).isEmpty()) {
            throw new Refusal(
                    "column " + column.name() + " is always generated, so its old value could not be set again",
                    "Declare it GENERATED BY DEFAULT.");
        }
        return new TableChanges(
                changes.table(),
                changes.rows().stream()
                        .flatMap(row -> Stream.of(new RowChange(row.before(), null), new RowChange(null, row.after())))
                        .filter(row -> row.before() != null || row.after() != null)
                        .toList());
    }

    private static boolean namesAllItWrites(Command.Write write) {
        return !write.assignments().isEmpty() || write.verb().equals("DELETE");
    }

    private static boolean isLink(Table table, Column column) {
        return table.parents().stream().anyMatch(key -> key.childColumns().contains(column.name()));
    }
}
