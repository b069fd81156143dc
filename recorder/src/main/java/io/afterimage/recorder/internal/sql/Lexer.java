package io.afterimage.recorder.internal.sql;

import io.afterimage.recorder.internal.spi.Limits;
import io.afterimage.recorder.internal.sql.Syntax.Family;
import io.afterimage.recorder.internal.sql.Token.Kind;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Locale;

/** Finds literals, names, comments, brackets and parameter marks, in one pass and without recursion. */
public final class Lexer {
    private static final String REWRITE = "Correct the statement.";

    private final String sql;
    private final Syntax syntax;
    private final boolean prepared;
    private final List<Token> tokens = new ArrayList<>();
    private int at;
    private int parameters;

    private Lexer(String sql, Syntax syntax, boolean prepared) {
        this.sql = sql;
        this.syntax = syntax;
        this.prepared = prepared;
    }

    /** A question mark is a parameter only in prepared text. */
    public static Span read(String sql, Syntax syntax, boolean prepared, int maxDepth) throws Refusal {
        Lexer lexer = new Lexer(sql, syntax, prepared);
        while (lexer.at < sql.length()) {
            if (!lexer.skipBlank()) {
                lexer.token();
            }
        }
        return Span.of(sql, syntax, lexer.tokens, closers(lexer.tokens, maxDepth));
    }

    private static int[] closers(List<Token> tokens, int maxDepth) throws Refusal {
        int[] closers = new int[tokens.size()];
        Deque<Integer> open = new ArrayDeque<>();
        for (int i = 0; i < closers.length; i++) {
            closers[i] = i;
            if (tokens.get(i).kind() == Kind.OPEN) {
                open.push(i);
                if (open.size() > maxDepth) {
                    throw new Refusal(
                            "its brackets nest more than " + maxDepth + " deep",
                            "Simplify it, or raise " + Limits.SQL_DEPTH + ".");
                }
            } else if (tokens.get(i).kind() == Kind.CLOSE) {
                if (open.isEmpty()) {
                    throw new Refusal("it closes a bracket that is not open", REWRITE);
                }
                closers[open.pop()] = i;
            }
        }
        if (!open.isEmpty()) {
            throw new Refusal("a bracket is never closed", REWRITE);
        }
        return closers;
    }

    private boolean skipBlank() throws Refusal {
        char c = sql.charAt(at);
        if (c <= ' ' || (syntax.family() == Family.H2 && Character.isSpaceChar(c))) {
            at++;
        } else if (startsLineComment(c)) {
            while (at < sql.length() && peek(0) != '\n' && (peek(0) != '\r' || syntax.isMySqlLike())) {
                at++;
            }
        } else if (c == '/' && peek(1) == '*') {
            skipBlockComment();
        } else {
            return false;
        }
        return true;
    }

    private boolean startsLineComment(char c) {
        if (syntax.isMySqlLike()) {
            return c == '#' || (c == '-' && peek(1) == '-' && peek(2) <= ' ');
        }
        return (c == '-' && peek(1) == '-') || (syntax.family() == Family.H2 && c == '/' && peek(1) == '/');
    }

    private void skipBlockComment() throws Refusal {
        if (syntax.isMySqlLike() && (peek(2) == '!' || (peek(2) == 'M' && peek(3) == '!'))) {
            throw new Refusal("it has a comment that the server may run", "Write that part as plain SQL.");
        }
        at += 2;
        for (int depth = 1; depth > 0; ) {
            if (at >= sql.length()) {
                throw new Refusal("a comment is never closed", REWRITE);
            } else if (peek(0) == '*' && peek(1) == '/') {
                depth--;
                at += 2;
            } else if (peek(0) == '/' && peek(1) == '*' && !syntax.isMySqlLike()) {
                depth++;
                at += 2;
            } else {
                at++;
            }
        }
    }

    private void token() throws Refusal {
        int start = at;
        char c = sql.charAt(at);
        boolean postgres = syntax.family() == Family.POSTGRESQL;
        if (c == '\'') {
            skipQuoted(c, syntax.backslashes());
            add(Kind.STRING, start, "");
        } else if (postgres && (c == 'E' || c == 'e') && peek(1) == '\'') {
            at++;
            skipQuoted('\'', true);
            add(Kind.STRING, start, "");
        } else if (c == '"' || (c == '`' && !postgres)) {
            skipQuoted(c, c == '"' && syntax.backslashes() && !syntax.ansiQuotes());
            add(Kind.QUOTED, start, sql.substring(start + 1, at - 1).replace("" + c + c, "" + c));
        } else if (!syntax.isMySqlLike() && (c == 'U' || c == 'u') && peek(1) == '&' && peek(2) == '"') {
            throw new Refusal("it spells a name with Unicode escapes", "Write the name's characters themselves.");
        } else if (c == '$' && !syntax.isMySqlLike() && skipDollarQuoted()) {
            add(Kind.STRING, start, "");
        } else if (c == '?') {
            questionMark();
        } else if (c == '@' && !postgres) {
            do {
                at++;
            } while (peek(0) == '@' || peek(0) == '.' || isWordPart(peek(0)));
            add(Kind.VARIABLE, start, upper(start));
        } else if (isWordPart(c)) {
            wordOrNumber();
        } else {
            at++;
            Kind kind = "([{".indexOf(c) >= 0 ? Kind.OPEN : ")]}".indexOf(c) >= 0 ? Kind.CLOSE : Kind.SYMBOL;
            add(kind, start, String.valueOf(c).intern());
        }
    }

    private void wordOrNumber() {
        int start = at;
        while (isDigit(peek(0))) {
            at++;
        }
        // Only on MariaDB and MySQL may a name begin with a digit.
        if (at > start && !(syntax.isMySqlLike() && isWordPart(peek(0)))) {
            if (peek(0) == '.') {
                do {
                    at++;
                } while (isDigit(peek(0)));
            }
            add(Kind.NUMBER, start, "");
            return;
        }
        while (isWordPart(peek(0))) {
            at++;
        }
        add(Kind.WORD, start, upper(start));
    }

    private void questionMark() {
        int start = at++;
        if (syntax.family() == Family.POSTGRESQL && peek(0) == '?') {
            at++;
            add(Kind.SYMBOL, start, "??");
        } else if (!prepared) {
            add(Kind.SYMBOL, start, "?");
        } else {
            int numbered = 0;
            while (syntax.family() == Family.H2 && isDigit(peek(0)) && numbered < 1_000_000) {
                numbered = numbered * 10 + sql.charAt(at++) - '0';
            }
            tokens.add(new Token(Kind.PARAMETER, start, at, "?", numbered > 0 ? numbered : ++parameters));
        }
    }

    private void skipQuoted(char quote, boolean backslashes) throws Refusal {
        for (at++; at < sql.length(); at++) {
            if ((backslashes && peek(0) == '\\') || (peek(0) == quote && peek(1) == quote)) {
                at++;
            } else if (peek(0) == quote) {
                at++;
                return;
            }
        }
        throw new Refusal("a quote is never closed", REWRITE);
    }

    private boolean skipDollarQuoted() throws Refusal {
        int length = 1;
        while (syntax.family() == Family.POSTGRESQL
                && !isDigit(peek(1))
                && peek(length) != '$'
                && isWordPart(peek(length))) {
            length++;
        }
        if (peek(length) != '$') {
            return false;
        }
        String tag = sql.substring(at, at + length + 1);
        int end = sql.indexOf(tag, at + tag.length());
        if (end < 0) {
            throw new Refusal("a dollar quote is never closed", REWRITE);
        }
        at = end + tag.length();
        return true;
    }

    private boolean isWordPart(char c) {
        if (c >= 128) {
            return syntax.family() != Family.H2 || !Character.isSpaceChar(c);
        }
        return c == '_' || c == '$' || Character.isLetterOrDigit(c);
    }

    private static boolean isDigit(char c) {
        return c >= '0' && c <= '9';
    }

    private char peek(int ahead) {
        return at + ahead < sql.length() ? sql.charAt(at + ahead) : '\0';
    }

    private String upper(int start) {
        return sql.substring(start, at).toUpperCase(Locale.ROOT);
    }

    private void add(Kind kind, int start, String text) {
        tokens.add(new Token(kind, start, at, text, 0));
    }
}
