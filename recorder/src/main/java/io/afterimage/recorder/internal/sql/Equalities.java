package io.afterimage.recorder.internal.sql;

import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/** The columns that a WHERE clause fixes to one value each, whatever else it asks. */
public final class Equalities {
    private static final Set<String> LOOSENING = Set.of("OR", "XOR", "BETWEEN", "CASE");
    private static final Set<Token.Kind> VALUES = Set.of(Token.Kind.PARAMETER, Token.Kind.NUMBER, Token.Kind.STRING);

    private Equalities() {}

    /** By the column's name in upper case. Empty if the statement reads other tables too. */
    public static Map<String, Span> of(Command.Change change) {
        Span condition = change.where().from(1).withoutParentheses();
        Map<String, Span> fixed = new HashMap<>();
        if (change.refs().size() == 1 && change.joined().isEmpty()) {
            collect(condition, fixed);
        }
        return fixed;
    }

    private static void collect(Span condition, Map<String, Span> fixed) {
        if (condition.find(
                        0,
                        i -> condition.at(i).isOneOf(LOOSENING)
                                || condition.at(i).is("|"))
                < condition.size()) {
            return;
        }
        List<Span> parts = condition.split("AND");
        for (Span part : parts) {
            Span bare = part.withoutParentheses();
            int name = bare.endOfName(0);
            if (name > 0
                    && bare.size() == name + 2
                    && bare.at(name).is("=")
                    && VALUES.contains(bare.last().kind())) {
                fixed.put(bare.name(name - 1).toUpperCase(Locale.ROOT), bare.from(name + 1));
            } else if (bare.size() < part.size() && !bare.isQuery()) {
                collect(bare, fixed);
            }
        }
    }
}
