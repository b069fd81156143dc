package io.afterimage.recorder.internal.branch;

import io.afterimage.recorder.internal.capture.NameList;
import io.afterimage.recorder.internal.capture.RoutineGuard;
import io.afterimage.recorder.internal.capture.TableGuard;
import io.afterimage.recorder.internal.catalog.Schema;
import io.afterimage.recorder.internal.catalog.SchemaCache;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.dialect.Dialect;
import io.afterimage.recorder.internal.spi.ResourceSettings;
import io.afterimage.recorder.internal.sql.ScriptCache;
import io.afterimage.recorder.internal.undo.UndoTable;
import java.sql.Connection;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** What all connections of a resource share once the kind of its database is known. Thread-safe. */
public record RecordedDatabase(
        ResourceSettings settings,
        Dialect dialect,
        ScriptCache scripts,
        SchemaCache cache,
        HotRows hotRows,
        RoutineGuard routines,
        TableGuard tables,
        UndoTable undoTable) {

    /** Finds the database, and its undo table, when they are first needed. */
    public interface Source {

        RecordedDatabase get() throws SQLException;

        /** Uses the given connection if there is one, which must be outside any transaction. */
        void ensureUndoTable(@Nullable Connection idle) throws SQLException;
    }

    public static RecordedDatabase of(ResourceSettings settings, Dialect dialect, NameList unrecorded) {
        RoutineGuard routines = new RoutineGuard(settings, dialect.catalog(), dialect.syntax(), dialect::schemaName);
        return new RecordedDatabase(
                settings,
                dialect,
                new ScriptCache(settings.limits()),
                new SchemaCache(),
                new HotRows(),
                routines,
                new TableGuard(settings, unrecorded, routines, dialect::schemaName),
                new UndoTable(dialect));
    }

    public Schema schema(Db db) {
        return new Schema(db, dialect.catalog(), dialect.store(), cache);
    }
}
