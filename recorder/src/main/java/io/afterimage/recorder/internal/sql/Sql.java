package io.afterimage.recorder.internal.sql;

import io.afterimage.recorder.internal.sql.Token.Kind;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;

/** A statement being built from our own text, pieces of the application's, and values to bind. */
public final class Sql {
    /** Stands for the value that the application bound at this index. */
    public record ApplicationValue(int index) {}

    private final StringBuilder text = new StringBuilder();
    private final List<Object> values = new ArrayList<>();

    public static Sql of(String text) {
        return new Sql().add(text);
    }

    public static Sql of(Span span) {
        return new Sql().add(span);
    }

    /** Text whose question marks stand for the given values. */
    public static Sql bound(String text, Object... values) {
        Sql sql = of(text);
        sql.values.addAll(Arrays.asList(values));
        return sql;
    }

    public Sql add(String more) {
        text.append(more);
        return this;
    }

    public Sql add(Sql more) {
        text.append(more.text);
        values.addAll(more.values);
        return this;
    }

    /** Copies the application's own text, so that nothing is respelled or reordered. */
    public Sql add(Span span) {
        text.append(' ');
        Token previous = null;
        for (Token token : span.tokens()) {
            if (previous != null) {
                text.append(span.between(previous, token));
            }
            if (token.kind() == Kind.PARAMETER) {
                value(new ApplicationValue(token.parameter()));
            } else if (token.is("?") && span.syntax().family() == Syntax.Family.POSTGRESQL) {
                text.append("??");
            } else {
                text.append(span.written(token));
            }
            previous = token;
        }
        text.append(' ');
        return this;
    }

    @FunctionalInterface
    public interface Spelling<T> {
        Sql apply(T item) throws SQLException;
    }

    /** A bracketed list of bound strings. */
    public Sql list(Collection<String> items) throws SQLException {
        return add("(").join(", ", items, item -> new Sql().value(item)).add(")");
    }

    public <T> Sql join(String separator, Collection<T> items, Spelling<T> spelling) throws SQLException {
        String before = "";
        for (T item : items) {
            add(before).add(spelling.apply(item));
            before = separator;
        }
        return this;
    }

    /** Binds a String, a Long, a byte array or an array of strings. */
    public Sql value(Object value) {
        text.append('?');
        values.add(value);
        return this;
    }

    public String text() {
        return text.toString();
    }

    public List<Object> values() {
        return values;
    }
}
