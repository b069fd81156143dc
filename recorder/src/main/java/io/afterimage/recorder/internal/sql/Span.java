package io.afterimage.recorder.internal.sql;

import io.afterimage.recorder.internal.sql.Token.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;

/** A run of tokens of one SQL text. An empty one marks the place where an absent clause would stand. Immutable. */
public final class Span {
    private static final Set<String> QUERY_VERBS = Set.of("SELECT", "WITH", "VALUES", "TABLE");

    private final String source;
    private final Syntax syntax;
    private final List<Token> all;
    private final int[] closers;
    private final int from;
    private final int to;

    private Span(String source, Syntax syntax, List<Token> all, int[] closers, int from, int to) {
        this.source = source;
        this.syntax = syntax;
        this.all = all;
        this.closers = closers;
        this.from = from;
        this.to = to;
    }

    static Span of(String source, Syntax syntax, List<Token> tokens, int[] closers) {
        return new Span(source, syntax, tokens, closers, 0, tokens.size());
    }

    public Syntax syntax() {
        return syntax;
    }

    public int size() {
        return to - from;
    }

    /** The length of the whole SQL text, which the span keeps in memory. */
    public int length() {
        return source.length();
    }

    public boolean isEmpty() {
        return to == from;
    }

    public List<Token> tokens() {
        return all.subList(from, to);
    }

    /** Out of range, a token that is nothing. */
    public Token at(int index) {
        return index >= 0 && index < size() ? all.get(from + index) : Token.NONE;
    }

    public Token last() {
        return at(size() - 1);
    }

    /** Whether these keywords or symbols follow one another from the index on. A word after a dot is a name. */
    public boolean has(int index, String... sequence) {
        for (int i = 0; i < sequence.length; i++) {
            if (!at(index + i).is(sequence[i])) {
                return false;
            }
        }
        return !at(index - 1).is(".");
    }

    public Span slice(int start, int end) {
        int first = Math.min(from + Math.max(start, 0), to);
        return new Span(source, syntax, all, closers, first, Math.max(first, Math.min(from + end, to)));
    }

    public Span from(int start) {
        return slice(start, size());
    }

    /** What follows a part of this span. */
    public Span after(Span part) {
        return from(part.offsetIn(this) + part.size());
    }

    public Span start() {
        return slice(0, 0);
    }

    public Span end() {
        return from(size());
    }

    /** From this span's first token to the other's last. */
    public Span through(Span other) {
        return new Span(source, syntax, all, closers, from, Math.max(from, other.to));
    }

    /** The index after a token, or after the whole group if it opens a bracket. */
    public int next(int index) {
        return index >= size() ? size() : Math.min(closers[from + index] - from + 1, size());
    }

    /** What stands between the bracket at the index and its partner. */
    public Span inside(int index) {
        return slice(index + 1, next(index) - 1);
    }

    /** The first matching index outside brackets, or the size. */
    public int find(int start, IntPredicate matches) {
        int index = Math.min(start, size());
        while (index < size() && !matches.test(index)) {
            index = next(index);
        }
        return index;
    }

    public int find(int start, String... sequence) {
        return find(start, index -> has(index, sequence));
    }

    public List<Span> split(String separator) {
        List<Span> parts = new ArrayList<>();
        for (int start = 0; start < size(); ) {
            int end = find(start, index -> at(index).is(separator));
            parts.add(slice(start, end));
            start = end + 1;
        }
        return parts;
    }

    public Span withoutParentheses() {
        Span span = this;
        while (span.at(0).is("(") && span.next(0) == span.size()) {
            span = span.inside(0);
        }
        return span;
    }

    public boolean isQuery() {
        int index = 0;
        while (at(index).is("(")) {
            index++;
        }
        return at(index).isOneOf(QUERY_VERBS);
    }

    /** At any depth. */
    public boolean mentions(Set<String> words) {
        return tokens().stream().anyMatch(token -> token.isOneOf(words));
    }

    public boolean mentionsName(String name) {
        return tokens().stream()
                .anyMatch(token -> token.isName() && token.text().equalsIgnoreCase(name));
    }

    /** The index after the dotted name that starts at the given one. */
    public int endOfName(int start) {
        if (!at(start).isName()) {
            return start;
        }
        int index = start + 1;
        while (at(index).is(".") && at(index + 1).isName()) {
            index += 2;
        }
        return index;
    }

    /** The tokens as they were written, with nothing between them: right for a dotted name. */
    public String compact() {
        return size() == 1
                ? written(at(0))
                : tokens().stream().map(this::written).collect(Collectors.joining());
    }

    /** The name at the index as it was written, without quotes. */
    public String name(int index) {
        return at(index).kind() == Kind.QUOTED ? at(index).text() : written(at(index));
    }

    String written(Token token) {
        return source.substring(token.start(), token.end());
    }

    String between(Token left, Token right) {
        return source.substring(left.end(), right.start());
    }

    /** This span's first index within one that holds it. */
    int offsetIn(Span outer) {
        return from - outer.from;
    }
}
