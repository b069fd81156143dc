package io.afterimage.recorder.internal.capture;

import io.afterimage.recorder.internal.catalog.Schema;
import io.afterimage.recorder.internal.model.ForeignKey;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.spi.ResourceSettings;
import io.afterimage.recorder.internal.sql.Refusal;
import io.afterimage.recorder.internal.sql.Span;
import java.sql.SQLException;
import java.util.function.UnaryOperator;

/** Decides which tables are recorded, left unrecorded, or refused. Thread-safe. */
public final class TableGuard {
    private final ResourceSettings settings;
    private final NameList unrecorded;
    private final NameList allowedTriggers;
    private final RoutineGuard routines;
    private final UnaryOperator<String> schemaName;

    public TableGuard(
            ResourceSettings settings, NameList unrecorded, RoutineGuard routines, UnaryOperator<String> schemaName) {
        this.settings = settings;
        this.unrecorded = unrecorded;
        this.allowedTriggers = new NameList(settings.allowedTriggers());
        this.routines = routines;
        this.schemaName = schemaName;
    }

    public boolean mayBeUnrecorded(Span name) {
        return unrecorded.mayContain(name.name(name.size() - 1));
    }

    /** Such a routine may write, so it must run exactly once. */
    public boolean isAllowedRoutine(String name) {
        return routines.mayBeAllowed(name);
    }

    public boolean isUnrecorded(Table table) {
        return unrecorded.contains(
                schemaName.apply(table.name().schema()), table.name().name());
    }

    /** Refuses a write to the table unless all of its effects are recorded, or the user has accepted them. */
    public void check(Schema schema, Table table) throws SQLException {
        if (!table.obstacle().isEmpty() && !isUnrecorded(table)) {
            throw new Refusal(
                    table.name() + " " + table.obstacle(),
                    "Write to a plain transactional table, or, if its changes may stay, add it to "
                            + settings.key("unrecorded-tables") + ".");
        }
        checkTriggers(schema, table);
        routines.checkExpressions(schema.db(), table);
    }

    /** A child could not be put back under a parent that stays deleted. */
    public Refusal unrecordedParent(ForeignKey key) {
        return new Refusal(
                key.parent() + " is unrecorded, but foreign key " + key.name() + " carries the change to "
                        + key.child(),
                "Put both tables in " + settings.key("unrecorded-tables") + ", or neither.");
    }

    /** A row without a key goes back as a new one, and is known again only by its values. */
    void checkReinsertable(Schema schema, Table table) throws SQLException {
        if (!table.isKeyed()
                && table.obstacle().isEmpty()
                && !isUnrecorded(table)
                && schema.changesInsertedRows(table)) {
            checkTriggers(schema, table);
            throw new Refusal(
                    table.name() + " has no key, and a trigger may change the rows that a rollback puts back",
                    "Give it a primary key.");
        }
    }

    public void checkTriggers(Schema schema, Table table) throws SQLException {
        for (String trigger : schema.triggers(table)) {
            if (!allowedTriggers.contains(schemaName.apply(table.name().schema()), trigger)
                    && !allowedTriggers.contains(table.name().name(), trigger)) {
                throw new Refusal(
                        "trigger " + trigger + " on " + table.name()
                                + " may write rows that a rollback would not restore",
                        "If its effects may stay, add it to " + settings.key("allowed-triggers") + ".");
            }
        }
    }
}
