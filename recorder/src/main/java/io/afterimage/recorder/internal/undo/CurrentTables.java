package io.afterimage.recorder.internal.undo;

import io.afterimage.recorder.internal.capture.TableGuard;
import io.afterimage.recorder.internal.catalog.Schema;
import io.afterimage.recorder.internal.model.Step;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.model.TableChanges;
import io.afterimage.recorder.internal.spi.TableName;
import io.afterimage.recorder.internal.sql.Refusal;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The tables that an undo writes, as they are now. */
final class CurrentTables {
    private final Schema schema;
    private final TableGuard guard;
    private final Map<TableName, Table> tables = new LinkedHashMap<>();

    CurrentTables(Schema schema, TableGuard guard) {
        this.schema = schema;
        this.guard = guard;
        // A trigger or a cascade that was added a moment ago would act on what the undo writes.
        schema.doubt();
    }

    List<Alignment> align(Step step) throws SQLException {
        List<Alignment> aligned = new ArrayList<>();
        for (TableChanges recorded : step.tables()) {
            aligned.add(Alignment.of(recorded, current(recorded.table().name())));
        }
        return aligned;
    }

    Collection<Table> met() {
        return tables.values();
    }

    private Table current(TableName name) throws SQLException {
        Table table = tables.get(name);
        if (table != null) {
            return table;
        }
        try {
            table = schema.resolve(name);
            guard.checkTriggers(schema, table);
        } catch (Refusal refusal) {
            throw new Blocked("Table " + name + " cannot be restored as it is now: " + refusal.getMessage());
        } catch (SQLException e) {
            throw BranchUndo.isLasting(e)
                    ? new Blocked("Table " + name + " has been dropped or renamed, or is closed to this user (SQLState "
                            + e.getSQLState() + ")")
                    : e;
        }
        if (!table.obstacle().isEmpty()) {
            throw new Blocked("Table " + name + " was altered after the write: it " + table.obstacle());
        }
        tables.put(name, table);
        return table;
    }
}
