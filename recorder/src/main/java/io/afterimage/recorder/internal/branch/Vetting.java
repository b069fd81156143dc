package io.afterimage.recorder.internal.branch;

import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.dialect.Dialect;
import io.afterimage.recorder.internal.spi.Scope;
import io.afterimage.recorder.internal.sql.Command;
import io.afterimage.recorder.internal.sql.Refusal;
import io.afterimage.recorder.internal.sql.ScriptCache;
import io.afterimage.recorder.internal.sql.Span;
import io.afterimage.recorder.internal.sql.Syntax;
import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Refuses what can be refused from the text alone, before anything of a request has run. */
final class Vetting {
    private final RecordedDatabase database;
    private final Db db;
    private final @Nullable String xid;
    private final boolean hasRecordedWrites;

    Vetting(RecordedDatabase database, Db db, Scope scope, boolean hasRecordedWrites) {
        this.database = database;
        this.db = db;
        this.xid = scope.xid();
        this.hasRecordedWrites = hasRecordedWrites;
    }

    List<Command> commands(Request.Entry entry, boolean alone) throws SQLException {
        String what = "the statement";
        try {
            Dialect dialect = database.dialect();
            Syntax syntax = entry.sql().indexOf('\\') < 0 ? dialect.syntax() : dialect.sessionSyntax(db);
            ScriptCache.Script script = database.scripts().parse(entry.sql(), syntax, entry.prepared());
            boolean evaluates = false;
            for (Command command : script.commands()) {
                what = command.describe();
                check(command, alone && script.commands().stream().noneMatch(Vetting::isRecorded));
                evaluates |= evaluatesExpressions(command);
            }
            if (evaluates) {
                database.routines().check(db, script.names());
            }
            if (script.commands().size() > 1) {
                dialect.checkSeveralStatements(db);
            }
            return script.commands();
        } catch (Refusal refusal) {
            throw refusal.of(what, xid);
        }
    }

    static boolean isRecorded(Command command) {
        return command instanceof Command.Write || command instanceof Command.LockingRead;
    }

    private void check(Command command, boolean apartFromWrites) throws SQLException {
        if (command instanceof Command.Unsupported unsupported) {
            throw new Refusal(unsupported.why(), unsupported.remedy());
        }
        if (command instanceof Command.Call call) {
            database.routines().checkCall(db, call.routine());
        }
        if (command instanceof Command.Definition && xid != null) {
            throw new Refusal("a change to the schema cannot be undone from row images", Refusal.OUTSIDE);
        }
        if (command instanceof Command.Definition && (hasRecordedWrites || !apartFromWrites)) {
            throw new Refusal(
                    "it may commit the writes before it unchecked", "Run it in a local transaction of its own.");
        }
    }

    /** On PostgreSQL any query of ours would come too early for a SET TRANSACTION or a LOCK. */
    private static boolean evaluatesExpressions(Command command) {
        Span text = command.text();
        boolean setting = text.has(0, "SET")
                && (text.syntax().family() == Syntax.Family.POSTGRESQL || text.has(1, "TRANSACTION"));
        return !(command instanceof Command.Definition) && !setting && !text.has(0, "LOCK");
    }
}
