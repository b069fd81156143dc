package io.afterimage.recorder.internal.sql;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.IntPredicate;

/** Finds the target and the clauses of INSERT, REPLACE, UPDATE, DELETE and MERGE. */
final class WriteParser {
    private static final Set<String> MODIFIERS = Set.of("LOW_PRIORITY", "HIGH_PRIORITY", "QUICK", "IGNORE");

    private final Span text;
    private final int verb;
    private final int afterModifiers;
    private final int returning;

    private WriteParser(Span text, int verb) {
        this.text = text;
        this.verb = verb;
        boolean modifiable = text.syntax().family() != Syntax.Family.POSTGRESQL;
        this.afterModifiers =
                text.find(verb + 1, i -> !modifiable || !text.at(i).isOneOf(MODIFIERS));
        this.returning = text.syntax().hasReturning()
                ? text.find(verb, i -> text.has(i, "RETURNING") && !text.has(i - 1, "AS"))
                : text.size();
    }

    static Command parse(Span text, int verb) {
        WriteParser parser = new WriteParser(text, verb);
        if (text.find(verb, i -> text.has(i, "FOR", "PORTION") || text.has(i, "WHERE", "CURRENT", "OF"))
                < text.size()) {
            return Parser.unknown(text);
        }
        return switch (text.at(verb).text()) {
            case "UPDATE" -> parser.update();
            case "DELETE" -> parser.delete();
            case "MERGE" -> parser.merge();
            default -> parser.insert();
        };
    }

    static boolean isFromClause(Span text, int index) {
        return text.has(index, "FROM")
                && !text.has(index - 1, "AS")
                && !text.has(index - 2, "IS", "DISTINCT")
                && !text.has(index - 2, "NOT", "DISTINCT");
    }

    private Command insert() {
        int name = text.has(afterModifiers, "INTO") ? afterModifiers + 1 : afterModifiers;
        int index = text.endOfName(name);
        if (index == name || text.has(afterModifiers, "DELAYED")) {
            return Parser.unknown(text);
        }
        Span alias = text.has(index, "AS") ? text.slice(index + 1, index + 2) : text.start();
        TableRef target = new TableRef(TableRef.Kind.TABLE, text.slice(name, index), alias, true);
        index += alias.isEmpty() ? 0 : 2;
        index = text.has(index, "PARTITION", "(") ? text.next(index + 1) : index;
        int key = text.at(index).is("(") && !text.inside(index).isQuery() ? text.next(index) : index;
        int source = text.has(key, "KEY", "(") ? text.next(key + 1) : key;
        int conflict = until(
                source,
                i -> text.has(i, "ON", "DUPLICATE", "KEY")
                        || (text.has(i, "ON", "CONFLICT")
                                && (text.at(i + 2).is("(") || text.has(i + 2, "ON") || text.has(i + 2, "DO"))));
        int update =
                until(conflict, i -> text.has(i, "DO", "UPDATE", "SET") || text.has(i, "DUPLICATE", "KEY", "UPDATE"));
        Span onConflict = update < returning
                ? text.slice(update + 3, until(update, i -> text.has(i, "WHERE")))
                : text.slice(returning, returning);
        return new Command.Insert(
                text,
                text.at(verb).text(),
                text.slice(verb, afterModifiers).mentions(Set.of("IGNORE")),
                target,
                text.slice(index, key),
                text.slice(key, source),
                text.slice(source, conflict),
                onConflict,
                Assignment.parse(onConflict),
                text.from(returning));
    }

    private Command update() {
        int set = until(afterModifiers + 1, i -> text.has(i, "SET"));
        int where = endOfSources(set);
        int from = until(set, i -> i >= where || isFromClause(text, i));
        if (set + 1 >= from) {
            return Parser.unknown(text);
        }
        return change(text.slice(afterModifiers, set), List.of(), text.slice(set + 1, from), from, where);
    }

    private Command delete() {
        int from = until(afterModifiers, i -> text.has(i, "FROM"));
        int where = endOfSources(from);
        Span noSet = text.slice(where, where);
        if (from > afterModifiers) {
            return text.syntax().isMySqlLike()
                    ? change(text.slice(from + 1, where), names(afterModifiers, from), noSet, where, where)
                    : Parser.unknown(text);
        }
        int using = until(from, i -> i >= where || text.has(i, "USING"));
        if (using < where && text.syntax().isMySqlLike()) {
            return change(text.slice(using + 1, where), names(from + 1, using), noSet, where, where);
        }
        return change(text.slice(from + 1, using), List.of(), noSet, using, where);
    }

    private List<Span> names(int start, int end) {
        return text.slice(start, end).split(",").stream()
                .map(name -> name.slice(0, name.endOfName(0)))
                .toList();
    }

    private Command change(Span tables, List<Span> named, Span set, int joined, int where) {
        List<TableRef> refs = TableRef.parse(tables);
        boolean oneTable = refs.size() == 1 && refs.get(0).kind() == TableRef.Kind.TABLE;
        if (!oneTable && (refs.isEmpty() || !text.syntax().isMySqlLike())) {
            return Parser.unknown(text);
        }
        int limit = until(where, this::isLimit);
        int orderBy = until(where, i -> i >= limit || isOrderBy(i));
        return new Command.Change(
                text,
                text.at(verb).text(),
                text.slice(0, verb),
                tables,
                refs,
                named,
                set,
                Assignment.parse(set),
                text.slice(joined, where),
                text.slice(where, orderBy),
                text.slice(orderBy, limit),
                text.slice(limit, returning),
                text.from(returning));
    }

    private Command merge() {
        int using = until(verb, i -> text.has(i, "USING"));
        List<Integer> actions = actions(using);
        if (actions.isEmpty()) {
            return text.syntax().family() == Syntax.Family.H2 ? insert() : Parser.unknown(text);
        }
        Span into = text.slice(verb + 2, using);
        List<TableRef> refs = TableRef.parse(into);
        if (!text.has(verb + 1, "INTO") || refs.size() != 1 || refs.get(0).kind() != TableRef.Kind.TABLE) {
            return Parser.unknown(text);
        }
        List<Span> setLists = new ArrayList<>();
        boolean deletes = false;
        for (int i = 0; i < actions.size(); i++) {
            Span action = text.slice(actions.get(i), i + 1 < actions.size() ? actions.get(i + 1) : returning);
            int update = action.find(0, "THEN", "UPDATE", "SET");
            if (update < action.size()) {
                setLists.add(action.slice(update + 3, action.find(update, "WHERE")));
            }
            deletes |= action.find(0, "DELETE") < action.size();
        }
        return new Command.Merge(
                text,
                refs.get(0),
                into,
                text.slice(using + 1, actions.get(0)),
                setLists,
                setLists.stream()
                        .flatMap(list -> Assignment.parse(list).stream())
                        .toList(),
                deletes,
                text.from(returning));
    }

    /** Where each WHEN of a MERGE begins, as opposed to those of a CASE. */
    private List<Integer> actions(int start) {
        List<Integer> actions = new ArrayList<>();
        int cases = 0;
        for (int i = start; i < returning; i = text.next(i)) {
            if (text.has(i, "CASE") && !text.has(i - 1, "END")) {
                cases++;
            } else if (text.has(i, "END")) {
                cases--;
            } else if (cases == 0 && text.has(i, "WHEN")) {
                actions.add(i);
            }
        }
        return actions;
    }

    private int endOfSources(int start) {
        return until(start, i -> text.has(i, "WHERE") || isOrderBy(i) || isLimit(i));
    }

    private boolean isOrderBy(int index) {
        return text.has(index, "ORDER", "BY") && !text.has(index - 1, "FOR");
    }

    private boolean isLimit(int index) {
        return text.has(index, "LIMIT") || text.has(index, "FETCH");
    }

    private int until(int start, IntPredicate matches) {
        return Math.min(text.find(start, matches), returning);
    }
}
