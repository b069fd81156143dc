package io.afterimage.recorder.internal.sql;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** One item of a SET list. The target may be a column, a part of one, or a bracketed list of columns. */
public record Assignment(Span target, Span value) {

    public static List<Assignment> parse(Span list) {
        List<Assignment> assignments = new ArrayList<>();
        for (Span item : list.split(",")) {
            int equals = item.find(0, "=");
            Span target = item.slice(0, item.at(equals - 1).is(":") ? equals - 1 : equals);
            assignments.add(new Assignment(target, item.from(equals + 1)));
        }
        return assignments;
    }

    /** A list of columns set to a list of values, as single assignments; anything else as it is. */
    public List<Assignment> singly() {
        Span values = value.has(0, "ROW") ? value.from(1) : value;
        if (!target.at(0).is("(") || !values.at(0).is("(") || values.next(0) < values.size() || values.isQuery()) {
            return List.of(this);
        }
        List<Span> columns = target.inside(0).split(",");
        List<Span> items = values.inside(0).split(",");
        if (columns.size() != items.size()) {
            return List.of(this);
        }
        return IntStream.range(0, items.size())
                .mapToObj(i -> new Assignment(columns.get(i), items.get(i)))
                .toList();
    }

    /** The name of each column that is written, in a span of one token. */
    public List<Span> columns() {
        List<Span> targets = target.at(0).is("(") ? target.inside(0).split(",") : List.of(target);
        // A dot leads to a field of the column on PostgreSQL, and from the table to the column elsewhere.
        boolean fields = target.syntax().family() == Syntax.Family.POSTGRESQL;
        return targets.stream()
                .map(name -> fields ? name.slice(0, 1) : name.slice(name.endOfName(0) - 1, name.endOfName(0)))
                .toList();
    }
}
