package io.afterimage.recorder.internal.sql;

import java.util.Set;

/**
 * A piece of SQL text.
 *
 * @param text a word in upper case, a quoted name without its quotes, or a symbol; empty for literals
 * @param parameter which JDBC parameter a mark stands for, from 1
 */
public record Token(Kind kind, int start, int end, String text, int parameter) {
    static final Token NONE = new Token(Kind.NONE, 0, 0, "", 0);

    public enum Kind {
        WORD,
        QUOTED,
        STRING,
        NUMBER,
        PARAMETER,
        VARIABLE,
        OPEN,
        CLOSE,
        SYMBOL,
        NONE
    }

    /** Whether this is the given keyword or symbol. A quoted name is neither. */
    public boolean is(String wordOrSymbol) {
        return kind != Kind.QUOTED && text.equals(wordOrSymbol);
    }

    public boolean isOneOf(Set<String> words) {
        return kind == Kind.WORD && words.contains(text);
    }

    public boolean isName() {
        return kind == Kind.WORD || kind == Kind.QUOTED;
    }
}
