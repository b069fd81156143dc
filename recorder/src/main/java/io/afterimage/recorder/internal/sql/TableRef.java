package io.afterimage.recorder.internal.sql;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * One item of a FROM list, or the target of a write.
 *
 * @param name the dotted name of a table, or all the text of another kind of item
 */
public record TableRef(Kind kind, Span name, Span alias, boolean only) {
    private static final Set<String> AFTER_TABLE = Set.of(
            "ON",
            "USING",
            "JOIN",
            "INNER",
            "LEFT",
            "RIGHT",
            "FULL",
            "CROSS",
            "NATURAL",
            "STRAIGHT_JOIN",
            "USE",
            "IGNORE",
            "FORCE",
            "FOR",
            "TABLESAMPLE",
            "WITH");

    public enum Kind {
        TABLE,
        SUBQUERY,
        /** A function or a list of values: nothing that can be locked. */
        COMPUTED
    }

    /** What the statement's own expressions put before a column of this item. */
    public String qualifier() {
        if (!alias.isEmpty()) {
            return alias.compact();
        }
        return name.compact();
    }

    public boolean isCalled(Span qualifier) {
        if (!alias.isEmpty()) {
            return qualifier.size() == 1 && alias.name(0).equalsIgnoreCase(qualifier.name(0));
        }
        for (int back = 1; back <= Math.min(name.size(), qualifier.size()); back += 2) {
            if (!name.name(name.size() - back).equalsIgnoreCase(qualifier.name(qualifier.size() - back))) {
                return false;
            }
        }
        return kind == Kind.TABLE && !qualifier.isEmpty();
    }

    /** Whether it is one of the queries of this WITH clause. */
    public boolean isDefinedIn(Span with) {
        return name.size() == 1
                && with.find(0, i -> with.at(i).isName() && with.name(i).equalsIgnoreCase(name.name(0))) < with.size();
    }

    /** Every item of a list of tables and joins, bracketed joins included. */
    public static List<TableRef> parse(Span list) {
        List<TableRef> items = new ArrayList<>();
        for (int index = 0; index < list.size(); ) {
            int end = list.find(index, i -> list.at(i).is(",") || isJoin(list, i));
            item(list.slice(index, end), items);
            index = end + 1;
        }
        return items;
    }

    private static boolean isJoin(Span list, int index) {
        return (list.has(index, "JOIN") && !list.has(index - 1, "FOR")) || list.has(index, "STRAIGHT_JOIN");
    }

    private static void item(Span text, List<TableRef> items) {
        boolean only = text.has(0, "ONLY") && !text.syntax().isMySqlLike();
        Span item = only || text.has(0, "LATERAL") || text.has(0, "OJ") ? text.from(1) : text;
        if (item.at(0).kind() == Token.Kind.OPEN) {
            Span inner = item.inside(0);
            if (inner.isQuery()) {
                Kind kind = inner.mentions(Set.of("FROM", "TABLE")) ? Kind.SUBQUERY : Kind.COMPUTED;
                items.add(new TableRef(kind, inner, alias(item.from(item.next(0))), false));
            } else {
                items.addAll(parse(inner));
            }
            return;
        }
        int end = item.endOfName(0);
        if (end == 0 || item.at(end).is("(") || item.has(0, "ROWS", "FROM") || item.has(0, "DUAL")) {
            items.add(new TableRef(Kind.COMPUTED, item, alias(item.from(item.next(end))), false));
            return;
        }
        int rest = item.has(end, "PARTITION", "(")
                ? item.next(end + 1)
                : item.at(end).is("*") ? end + 1 : end;
        items.add(new TableRef(Kind.TABLE, item.slice(0, end), alias(item.from(rest)), only));
    }

    private static Span alias(Span rest) {
        if (rest.has(0, "AS")) {
            return rest.slice(1, 2);
        }
        return rest.at(0).isName() && !rest.at(0).isOneOf(AFTER_TABLE) ? rest.slice(0, 1) : rest.start();
    }
}
