package io.afterimage.recorder.internal.sql;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** A statement with some of its clauses replaced or added to. Edits do not overlap. */
public final class Rewrite {
    private record Edit(int start, int end, Sql replacement) {}

    private final Span statement;
    private final List<Edit> edits = new ArrayList<>();

    public Rewrite(Span statement) {
        this.statement = statement;
    }

    public Rewrite replace(Span part, Sql replacement) {
        int start = part.offsetIn(statement);
        edits.add(new Edit(start, start + part.size(), replacement));
        return this;
    }

    public Rewrite remove(Span part) {
        return replace(part, new Sql());
    }

    public Rewrite append(Span part, Sql addition) {
        return replace(part.end(), addition);
    }

    /** Edits at one place keep the order in which they were made. */
    public Sql toSql() {
        edits.sort(Comparator.comparingInt(Edit::start).thenComparingInt(Edit::end));
        Sql sql = new Sql();
        int done = 0;
        for (Edit edit : edits) {
            sql.add(statement.slice(done, edit.start())).add(edit.replacement());
            done = Math.max(done, edit.end());
        }
        return sql.add(statement.from(done));
    }
}
