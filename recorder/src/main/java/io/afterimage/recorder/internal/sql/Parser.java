package io.afterimage.recorder.internal.sql;

import io.afterimage.recorder.internal.sql.Syntax.Family;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * Says what kind each statement of a text is. Only its outermost clauses are read: the database understands the
 * expressions, and tells us which rows they chose.
 */
public final class Parser {
    private static final Set<String> WRITES = Set.of("INSERT", "UPDATE", "DELETE", "MERGE", "REPLACE");
    private static final Set<String> READS = Set.of("SELECT", "VALUES", "TABLE");
    private static final Set<String> DEFINITIONS = Set.of(
            "CREATE",
            "ALTER",
            "DROP",
            "RENAME",
            "COMMENT",
            "GRANT",
            "REVOKE",
            "VACUUM",
            "REINDEX",
            "CLUSTER",
            "OPTIMIZE",
            "REFRESH",
            "CHECKPOINT");
    private static final Set<String> TRANSACTION_CONTROL =
            Set.of("BEGIN", "START", "COMMIT", "END", "ROLLBACK", "ABORT", "SAVEPOINT", "RELEASE", "XA");
    private static final Set<String> UNSAFE_SETTINGS = Set.of(
            "AUTOCOMMIT",
            "STATEMENT",
            "GLOBAL",
            "PERSIST",
            "PERSIST_ONLY",
            "PASSWORD",
            "DEFAULT_ROLE",
            "COMPLETION_TYPE",
            "FOREIGN_KEY_CHECKS",
            "UNIQUE_CHECKS",
            "SESSION_REPLICATION_ROLE");
    /** H2's other settings belong to the whole database, or commit. */
    private static final Set<String> H2_SESSION_SETTINGS =
            Set.of("SCHEMA", "SCHEMA_SEARCH_PATH", "SEARCH_PATH", "LOCK_TIMEOUT", "QUERY_TIMEOUT", "TIME");

    /** PostgreSQL lets a column be called update or delete. No table has one of these names. */
    private static final Set<String> AFTER_COLUMN = Set.of("AND", "OR", "IS", "IN", "NOT", "AS", "THEN", "ELSE", "END");

    private Parser() {}

    public static List<Command> parse(Span text) {
        return text.split(";").stream()
                .filter(statement -> !statement.isEmpty())
                .map(Parser::command)
                .toList();
    }

    private static Command command(Span text) {
        if (nestsWrite(text)) {
            return new Command.Unsupported(
                    text, "it has a write inside another statement", "Run the write as a statement of its own.");
        }
        if (text.at(0).is("{")) {
            return escapedCall(text);
        }
        int verb = text.has(0, "WITH") ? mainVerb(text) : 0;
        if (text.at(verb).isOneOf(WRITES)) {
            return WriteParser.parse(text, verb);
        }
        if (text.isQuery()) {
            return QueryParser.parse(text);
        }
        return text.at(0).kind() == Token.Kind.WORD ? other(text) : unknown(text);
    }

    private static Command other(Span text) {
        Family family = text.syntax().family();
        boolean mySql = text.syntax().isMySqlLike();
        if (text.at(0).isOneOf(DEFINITIONS)) {
            return new Command.Definition(text);
        }
        if (text.at(0).isOneOf(TRANSACTION_CONTROL)) {
            return new Command.Unsupported(
                    text,
                    "it controls the local transaction behind the driver's back",
                    "Use the commit, rollback and savepoint methods of the Connection.");
        }
        return switch (text.at(0).text()) {
            case "SHOW" -> new Command.Harmless(text);
            case "EXPLAIN", "DESCRIBE", "DESC", "ANALYZE" -> explain(text);
            case "SET", "RESET" -> setting(text);
            case "CALL" ->
                family == Family.H2
                        ? new Command.Harmless(text)
                        : new Command.Call(text, text.slice(1, text.endOfName(1)));
            case "DO", "USE" -> mySql ? new Command.Harmless(text) : unknown(text);
            case "LOCK", "FETCH", "MOVE", "CLOSE", "LISTEN", "UNLISTEN" ->
                family == Family.POSTGRESQL ? new Command.Harmless(text) : unknown(text);
            case "DECLARE" ->
                family == Family.POSTGRESQL
                                && QueryParser.parse(text.from(text.find(0, "FOR") + 1)) instanceof Command.Harmless
                        ? new Command.Harmless(text)
                        : unknown(text);
            case "TRUNCATE" ->
                new Command.Unsupported(text, "it does not say which rows it removes", "Use DELETE instead.");
            case "COPY", "LOAD" ->
                new Command.Unsupported(text, "it does not say which rows it adds", "Use a batch of INSERTs instead.");
            default -> unknown(text);
        };
    }

    static Command unknown(Span text) {
        return new Command.Unsupported(
                text,
                "it is not a statement whose effects are known",
                "Write it as a plain SELECT, INSERT, UPDATE, DELETE or MERGE, or run it outside the global transaction.");
    }

    private static Command escapedCall(Span text) {
        Span call = text.inside(0);
        int name = call.find(0, "CALL") + 1;
        if (name > call.size() || text.next(0) < text.size()) {
            return unknown(text);
        }
        return text.syntax().family() == Family.H2
                ? new Command.Harmless(text)
                : new Command.Call(text, call.slice(name, call.endOfName(name)));
    }

    private static Command explain(Span text) {
        int verb = text.find(1, i -> text.at(i).isOneOf(WRITES) || text.at(i).isOneOf(READS) || text.has(i, "WITH"));
        if (text.has(0, "ANALYZE")
                && !text.from(verb).has(0, "SELECT")
                && !text.at(verb).isOneOf(WRITES)) {
            return new Command.Definition(text);
        }
        boolean runs = text.slice(0, verb).mentionsName("ANALYZE")
                || text.slice(0, verb).mentionsName("ANALYSE");
        boolean onlyReads = !text.slice(0, verb).mentions(Set.of("CREATE", "EXECUTE", "REFRESH"))
                && (text.from(verb).isQuery() && command(text.from(verb)) instanceof Command.Harmless);
        return !runs || onlyReads
                ? new Command.Harmless(text)
                : new Command.Unsupported(text, "ANALYZE runs the statement that it explains", "Leave ANALYZE out.");
    }

    private static Command setting(Span text) {
        boolean safe;
        if (text.syntax().family() == Family.H2) {
            safe = text.at(1).isOneOf(H2_SESSION_SETTINGS) || text.at(1).kind() == Token.Kind.VARIABLE;
        } else {
            safe = !text.has(1, "DEFAULT", "ROLE")
                    && !(text.syntax().isMySqlLike() && text.has(0, "RESET"))
                    && text.from(1).split(",").stream().noneMatch(Parser::isUnsafeSetting);
        }
        return safe
                ? new Command.Harmless(text)
                : new Command.Unsupported(
                        text,
                        "this setting reaches beyond the session or changes how writes take effect",
                        Refusal.OUTSIDE);
    }

    private static boolean isUnsafeSetting(Span setting) {
        return setting.slice(0, Math.min(3, setting.find(0, "="))).tokens().stream()
                .map(token -> token.text().toUpperCase(Locale.ROOT).replace("@@", ""))
                .flatMap(name -> Arrays.stream(name.split("\\.", -1)))
                .anyMatch(UNSAFE_SETTINGS::contains);
    }

    /** The statement that a WITH clause leads to. */
    static int mainVerb(Span text) {
        return text.find(
                2,
                i -> (text.at(i).isOneOf(WRITES) || text.at(i).isOneOf(READS))
                        && !text.at(i - 1).is(",")
                        && !text.at(i - 1).is("RECURSIVE"));
    }

    /** A writing WITH query on PostgreSQL, or a delta table on H2. */
    private static boolean nestsWrite(Span text) {
        if (text.at(0).isOneOf(DEFINITIONS)) {
            return false;
        }
        int depth = 0;
        for (int i = 0; i < text.size(); i++) {
            Token token = text.at(i);
            depth += token.kind() == Token.Kind.OPEN ? 1 : token.kind() == Token.Kind.CLOSE ? -1 : 0;
            if (depth > 0
                    && token.isOneOf(WRITES)
                    && !text.at(i - 1).is(".")
                    && !text.at(i + 1).isOneOf(AFTER_COLUMN)) {
                boolean opensStatement =
                        text.at(i - 1).is("(") || text.at(i - 1).is(")");
                boolean needsInto = !token.is("UPDATE") && !token.is("DELETE");
                boolean isVerb = needsInto
                        ? text.has(i + 1, "INTO") || text.has(i + 1, "IGNORE")
                        : !text.at(i - 1).is("FOR")
                                && !text.at(i - 1).is("KEY")
                                && text.at(i + 1).isName()
                                && (opensStatement || text.has(i + 1, "FROM") || setFollows(text, i));
                if (isVerb) {
                    return true;
                }
            }
        }
        return false;
    }

    private static boolean setFollows(Span text, int update) {
        return text.slice(update + 2, update + 10).mentions(Set.of("SET"));
    }
}
