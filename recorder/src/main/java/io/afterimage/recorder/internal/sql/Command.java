package io.afterimage.recorder.internal.sql;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** One statement, split into the clauses that recording needs. Each clause includes its keyword. */
public sealed interface Command {

    Span text();

    /** Names the statement for a message, without any of its values. */
    default String describe() {
        return text().tokens().stream()
                .filter(token -> token.kind() == Token.Kind.WORD)
                .findFirst()
                .map(Token::text)
                .orElse("the statement");
    }

    /** A query or a session setting. It writes nothing, unless through a routine. */
    record Harmless(Span text) implements Command {}

    record Call(Span text, Span routine) implements Command {}

    /** DDL and maintenance. */
    record Definition(Span text) implements Command {}

    record Unsupported(Span text, String why, String remedy) implements Command {}

    /**
     * A query with FOR UPDATE or the like.
     *
     * @param head everything up to the end of the select list
     * @param source the FROM and WHERE clauses
     * @param grouped whether a result row may stand for several rows of a table
     */
    record LockingRead(
            Span text, Span with, Span head, Span source, List<TableRef> tables, Span locking, boolean grouped)
            implements Command {}

    /** A statement that changes rows. */
    sealed interface Write extends Command {

        /** The first table that it names. */
        TableRef target();

        Span returning();

        /** Every SET list item that can change an existing row. */
        List<Assignment> assignments();

        boolean mayDelete();

        String verb();

        @Override
        default String describe() {
            return verb() + " on " + target().name().compact();
        }
    }

    /**
     * INSERT, REPLACE, and the MERGE of H2 that has no USING.
     *
     * @param columns the bracketed list of columns
     * @param key the KEY clause of such a MERGE
     * @param source the values, the query or the SET list
     * @param onConflict the SET list of an upsert, without keywords
     */
    record Insert(
            Span text,
            String verb,
            boolean ignore,
            TableRef target,
            Span columns,
            Span key,
            Span source,
            Span onConflict,
            List<Assignment> assignments,
            Span returning)
            implements Write {

        @Override
        public boolean mayDelete() {
            return verb.equals("REPLACE");
        }

        /** The expressions of each row of a plain VALUES list; empty for any other source. */
        public List<List<Span>> rows() {
            if (!source.has(0, "VALUES") && !source.has(0, "VALUE")) {
                return List.of();
            }
            List<List<Span>> rows = new ArrayList<>();
            for (Span item : source.from(1).split(",")) {
                Span row = item.has(0, "ROW") ? item.from(1) : item;
                boolean bracketed = row.at(0).is("(") && (row.next(0) == row.size() || row.has(row.next(0), "AS"));
                if (!bracketed) {
                    return List.of();
                }
                rows.add(row.inside(0).split(","));
            }
            return rows;
        }
    }

    /**
     * UPDATE and DELETE.
     *
     * @param tables the target with its alias; on MariaDB and MySQL, every table and join
     * @param named the tables that a DELETE with joins removes rows from, on MariaDB and MySQL
     * @param set the SET list, without its keyword
     * @param joined the FROM or USING clause, on PostgreSQL
     */
    record Change(
            Span text,
            String verb,
            Span with,
            Span tables,
            List<TableRef> refs,
            List<Span> named,
            Span set,
            List<Assignment> assignments,
            Span joined,
            Span where,
            Span orderBy,
            Span limit,
            Span returning)
            implements Write {

        private static final Set<String> BEFORE_HARMLESS_BRACKET = Set.of(
                "WHERE",
                "SET",
                "AND",
                "OR",
                "NOT",
                "IN",
                "ANY",
                "WHEN",
                "THEN",
                "ELSE",
                "CAST",
                "COALESCE",
                "GREATEST",
                "LEAST",
                "LOWER",
                "UPPER",
                "ROUND",
                "NOW");
        private static final Set<String> UNSEEN_WORK = Set.of("SELECT", "TABLE", "DEFAULT", "NEXT", "NEXTVAL");

        /** Whether it is sure to touch one table only, and to draw on no sequence, variable or routine. */
        public boolean isRepeatable() {
            if (refs.size() > 1 || !named.isEmpty() || !with.isEmpty() || !joined.isEmpty()) {
                return false;
            }
            for (int i = 0; i < text.size(); i++) {
                Token token = text.at(i);
                if (token.kind() == Token.Kind.VARIABLE
                        || token.isOneOf(UNSEEN_WORK)
                        || (token.isName()
                                && text.at(i + 1).is("(")
                                && (!token.isOneOf(BEFORE_HARMLESS_BRACKET)
                                        || text.at(i - 1).is(".")))) {
                    return false;
                }
            }
            return true;
        }

        @Override
        public TableRef target() {
            return refs.get(0);
        }

        @Override
        public boolean mayDelete() {
            return verb.equals("DELETE");
        }
    }

    /**
     * MERGE with USING.
     *
     * @param into the target with its alias
     * @param source what follows USING, with the ON condition
     * @param setLists the SET list of each UPDATE action, without keywords
     */
    record Merge(
            Span text,
            TableRef target,
            Span into,
            Span source,
            List<Span> setLists,
            List<Assignment> assignments,
            boolean mayDelete,
            Span returning)
            implements Write {

        @Override
        public String verb() {
            return "MERGE";
        }
    }
}
