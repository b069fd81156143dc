package io.afterimage.recorder.internal.sql;

import java.util.Set;
import java.util.stream.IntStream;

/** Tells plain queries from those that lock rows or store their result. */
final class QueryParser {
    private static final Set<String> LOCK_STRENGTHS = Set.of("UPDATE", "SHARE", "NO", "KEY");
    private static final Set<String> SET_OPERATORS = Set.of("UNION", "INTERSECT", "EXCEPT");
    private static final Set<String> AFTER_WHERE = Set.of("HAVING", "LIMIT", "FETCH", "QUALIFY");
    private static final Set<String> AGGREGATES = Set.of(
            "COUNT",
            "SUM",
            "MIN",
            "MAX",
            "AVG",
            "GROUP_CONCAT",
            "JSON_ARRAYAGG",
            "JSON_OBJECTAGG",
            "BIT_AND",
            "BIT_OR",
            "BIT_XOR",
            "STD",
            "STDDEV",
            "STDDEV_POP",
            "STDDEV_SAMP",
            "VARIANCE",
            "VAR_POP",
            "VAR_SAMP");

    private QueryParser() {}

    static Command parse(Span text) {
        for (int i = 0; i < text.size(); i++) {
            if (text.has(i, "INTO") && !text.has(i - 1, "AS") && text.at(i + 1).kind() != Token.Kind.VARIABLE) {
                return new Command.Unsupported(
                        text, "INTO creates a table or a file", "Use INSERT ... SELECT instead.");
            }
        }
        int firstLock = IntStream.range(0, text.size())
                .filter(i -> locks(text, i))
                .findFirst()
                .orElse(-1);
        return firstLock < 0 ? new Command.Harmless(text) : lockingRead(text, firstLock);
    }

    static boolean locks(Span text, int index) {
        return (text.has(index, "FOR") && text.at(index + 1).isOneOf(LOCK_STRENGTHS))
                || text.has(index, "LOCK", "IN", "SHARE");
    }

    private static Command lockingRead(Span text, int firstLock) {
        Span query = text.withoutParentheses();
        int select = query.has(0, "WITH") ? Parser.mainVerb(query) : 0;
        int lock = query.find(select, i -> locks(query, i));
        if (lock + query.offsetIn(text) != firstLock
                || !query.has(select, "SELECT")
                || query.find(select, i -> query.at(i).isOneOf(SET_OPERATORS)) < query.size()
                || query.find(select, "INTO") < query.size()) {
            return new Command.Unsupported(
                    text,
                    "it locks rows in a sub-query, a set operation or a SELECT INTO, whose keys cannot be read",
                    "Lock the rows with a plain SELECT ... FOR UPDATE first.");
        }
        int from = query.find(select, i -> i >= lock || WriteParser.isFromClause(query, i));
        int tail = query.find(from, i -> i >= lock || endsWhere(query, i));
        int where = query.find(from, i -> i >= tail || query.has(i, "WHERE"));
        Span list = query.slice(select, from);
        boolean grouped = query.syntax().isMySqlLike()
                && (list.find(0, i -> list.has(i, "DISTINCT") || list.has(i, "DISTINCTROW")) < list.size()
                        || IntStream.range(0, list.size())
                                .anyMatch(i -> list.at(i).isOneOf(AGGREGATES)
                                        && list.at(i + 1).is("("))
                        || query.has(tail, "GROUP")
                        || query.has(tail, "HAVING"));
        int afterLock = query.find(lock, i -> query.at(i).isOneOf(AFTER_WHERE) || query.has(i, "OFFSET"));
        return new Command.LockingRead(
                text,
                query.slice(0, select),
                query.slice(0, from),
                query.slice(from, tail),
                TableRef.parse(query.slice(from + 1, where)),
                query.slice(lock, afterLock),
                grouped);
    }

    private static boolean endsWhere(Span query, int index) {
        if (query.has(index, "GROUP", "BY") || query.has(index, "ORDER", "BY")) {
            return !query.has(index - 1, "FOR");
        }
        return (query.at(index).isOneOf(AFTER_WHERE) && !query.at(index - 1).is("."))
                || (query.has(index, "WINDOW") && query.has(index + 2, "AS"));
    }
}
