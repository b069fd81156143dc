package io.afterimage.recorder.internal.dialect.mysql;

import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.db.Outcome;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.sql.Command;
import io.afterimage.recorder.internal.sql.Rewrite;
import io.afterimage.recorder.internal.sql.Sql;
import java.sql.SQLException;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Makes ON DUPLICATE KEY UPDATE say how many rows it met and changed, and name those that were not locked for it. */
final class UpsertProbe {

    record Reading(long met, long changed, List<Row> unexpected) {

        /** A changed row counts twice. One that stays as it is counts once or not at all, by a setting of the driver. */
        boolean explains(Outcome outcome, long inserted) throws SQLException {
            long count = Races.rowsOf(outcome);
            return outcome.rows().isEmpty()
                    ? count == inserted + met + changed || count == inserted + 2 * changed
                    : count == inserted + met;
        }
    }

    private final Db db;
    private final Table table;
    private final Command.Insert insert;

    UpsertProbe(Db db, Table table, Command.Insert insert) {
        this.db = db;
        this.table = table;
        this.insert = insert;
    }

    /** With no locked rows given, every row of the table is locked. */
    void install(Rewrite rewrite, @Nullable List<Row> locked) throws SQLException {
        db.execute(
                "SET @afterimage_met = 0, @afterimage_changed = 0, @afterimage_old = '', @afterimage_keys = _binary ''");
        String qualifier = insert.target().qualifier();
        Set<Column> assigned = table.assignedBy(insert.assignments());
        String digest = "CAST(" + MySqlValues.digest(qualifier, assigned) + " AS BINARY)";
        String note = "0";
        if (locked != null) {
            String key = Expressions.keyText(table, qualifier);
            note = "IF(" + MySqlValues.matches(qualifier, table.identity(), table.identity(), locked) + " OR LOCATE("
                    + key + ", @afterimage_keys), 0, LENGTH(@afterimage_keys := CONCAT(@afterimage_keys, " + key
                    + ")))";
        }
        String first = Expressions.hook(
                table,
                qualifier,
                assigned,
                "@afterimage_met := @afterimage_met + 1",
                "@afterimage_old := " + digest,
                note);
        String last = Expressions.hook(
                table,
                qualifier,
                assigned,
                "@afterimage_changed := @afterimage_changed + (" + digest + " <> @afterimage_old)");
        rewrite.append(insert.onConflict().start(), Sql.of(first + ","))
                .append(insert.onConflict(), Sql.of(", " + last + " "));
    }

    Reading read() throws SQLException {
        return db.one(
                Sql.of("SELECT @afterimage_met, @afterimage_changed, @afterimage_keys LIMIT 1"),
                row -> new Reading(row.getLong(1), row.getLong(2), Expressions.keys(table, row.getBytes(3))));
    }
}
