package io.afterimage.recorder.internal.sql;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.afterimage.recorder.internal.spi.Limits;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** Parsed SQL by its text, within a bound. Thread-safe. */
public final class ScriptCache {
    /** Begins an operator, or a name after a dot: on PostgreSQL either may call a function. */
    public static final String INDIRECT = ".";

    private static final String OPERATOR_CHARACTERS = "+-*/<>=~!@#%^&|`?";
    private static final int CACHED_CHARACTERS = 1 << 20;
    private static final int LONGEST_CACHED = 64 << 10;

    /** The statements of one text, and every name in them in upper case. */
    public record Script(List<Command> commands, Set<String> names) {}

    private record Key(String sql, Syntax syntax, boolean prepared) {}

    private final Limits limits;
    private final Cache<Key, Script> scripts = Caffeine.newBuilder()
            .executor(Runnable::run)
            .maximumWeight(CACHED_CHARACTERS)
            .weigher((Key key, Script script) -> key.sql().length() + 64)
            .build();

    public ScriptCache(Limits limits) {
        this.limits = limits;
    }

    public Script parse(String sql, Syntax syntax, boolean prepared) throws Refusal {
        if (sql.length() > limits.sqlLength()) {
            throw new Refusal(
                    "it is longer than " + limits.sqlLength() + " characters",
                    "Split it, or raise " + Limits.SQL_LENGTH + ".");
        }
        Key key = new Key(sql, syntax, prepared);
        Script script = scripts.getIfPresent(key);
        if (script == null) {
            Span text = Lexer.read(sql, syntax, prepared, limits.sqlDepth());
            script = new Script(Parser.parse(text), names(text));
            if (sql.length() <= LONGEST_CACHED) {
                scripts.put(key, script);
            }
        }
        return script;
    }

    /** Each name in upper case; one that stands before an opening bracket also with that bracket. */
    public static Set<String> names(Span text) {
        Set<String> names = new HashSet<>();
        for (int i = 0; i < text.size(); i++) {
            if (text.at(i).isName()) {
                String name = text.at(i).text().toUpperCase(Locale.ROOT);
                names.add(name);
                boolean isInsertTarget = text.has(i - 1, "INTO")
                        || (text.has(i - 3, "INTO") && text.at(i - 1).is("."));
                if (text.at(i + 1).is("(") && !isInsertTarget) {
                    names.add(name + "(");
                }
            }
        }
        if (text.syntax().family() == Syntax.Family.POSTGRESQL) {
            addIndirect(text, names);
        }
        return names;
    }

    private static void addIndirect(Span text, Set<String> names) {
        String operator = "";
        for (int i = 0; i < text.size(); i++) {
            Token token = text.at(i);
            if (token.isName() && text.at(i - 1).is(".")) {
                names.add(INDIRECT + token.text().toUpperCase(Locale.ROOT));
            }
            if (token.kind() == Token.Kind.SYMBOL
                    && OPERATOR_CHARACTERS.indexOf(token.text().charAt(0)) >= 0) {
                // The server may end an operator before a sign, so every beginning counts. None is longer than a name.
                boolean goesOn = text.at(i - 1).end() == token.start() && operator.length() < 63;
                operator = (goesOn ? operator : "") + token.text().charAt(0);
                names.add(INDIRECT + operator);
            } else {
                operator = "";
            }
        }
    }
}
