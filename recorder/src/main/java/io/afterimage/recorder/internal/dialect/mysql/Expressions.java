package io.afterimage.recorder.internal.dialect.mysql;

import com.google.protobuf.ByteString;
import io.afterimage.recorder.internal.capture.Capture;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.sql.Refusal;
import io.afterimage.recorder.internal.sql.Rewrite;
import io.afterimage.recorder.internal.sql.Span;
import io.afterimage.recorder.internal.sql.Sql;
import io.afterimage.recorder.internal.sql.Token;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What can be told of an expression from its tokens, and how to make one do a little work on the side. */
final class Expressions {
    private static final Set<String> VOLATILE = Set.of(
            "RAND",
            "UUID",
            "UUID_SHORT",
            "UUID_V4",
            "UUID_V7",
            "SYS_GUID",
            "RANDOM_BYTES",
            "NEXTVAL",
            "SETVAL",
            "NEXT",
            "SLEEP",
            "GET_LOCK",
            "RELEASE_LOCK",
            "LAST_INSERT_ID",
            "ROWNUM");
    private static final Set<String> PURE = Set.of(
            "NULL",
            "TRUE",
            "FALSE",
            "UNHEX",
            "UUID_TO_BIN",
            "CONCAT",
            "LOWER",
            "UPPER",
            "TRIM",
            "REPLACE",
            "MD5",
            "SHA1",
            "SHA2",
            "COALESCE",
            "IFNULL",
            "NULLIF",
            "INET_ATON",
            "INET6_ATON");

    private Expressions() {}

    /** Whether running it twice could give other rows, or do something twice. */
    static boolean isVolatile(Capture capture, Span text) {
        for (int i = 0; i < text.size(); i++) {
            Token token = text.at(i);
            if (token.isOneOf(VOLATILE)
                    || (token.kind() == Token.Kind.VARIABLE && text.at(i + 1).is(":"))
                    || (token.isName()
                            && text.at(i + 1).is("(")
                            && capture.guard().isAllowedRoutine(text.name(i)))) {
                return true;
            }
        }
        return false;
    }

    /** Whether it can be evaluated apart from its statement, with the same result. */
    static boolean isConstant(Span text) {
        return IntStream.range(0, text.size()).allMatch(i -> switch (text.at(i).kind()) {
            case WORD ->
                (text.at(i).isOneOf(PURE)
                                && (text.at(i + 1).is("(") || text.at(i).text().matches("NULL|TRUE|FALSE")))
                        || text.at(i + 1).kind() == Token.Kind.STRING
                        || text.at(i).text().startsWith("0X");
            case QUOTED, VARIABLE -> false;
            default -> true;
        });
    }

    /** In a SELECT a sub-query reads the snapshot. In a write it reads the newest rows, and so must our copy of it. */
    static Sql readingNewest(Span text) {
        Rewrite rewrite = new Rewrite(text);
        for (int i = 0; i < text.size(); i++) {
            if (text.at(i).is("(") && text.has(i + 1, "SELECT")) {
                lockShared(rewrite, text.inside(i));
            }
        }
        if (text.has(0, "SELECT")) {
            lockShared(rewrite, text);
        }
        return rewrite.toSql();
    }

    private static void lockShared(Rewrite rewrite, Span query) {
        boolean locks = query.find(
                        0,
                        i -> query.has(i, "LOCK", "IN")
                                || query.has(i, "FOR", "UPDATE")
                                || query.has(i, "FOR", "SHARE"))
                < query.size();
        boolean endsInBrackets = query.last().is(")") && query.find(0, "UNION") < query.size();
        if (!locks && !endsInBrackets && query.find(0, "FROM") < query.size()) {
            rewrite.append(query, Sql.of("LOCK IN SHARE MODE"));
        }
    }

    /**
     * An assignment that changes nothing and evaluates the given expressions. A SET list runs from left to right, so one at
     * its start sees the old row and one at its end the new.
     */
    static String hook(Table table, String qualifier, Set<Column> assigned, String... sideEffects) throws Refusal {
        Column carrier = table.stored().stream()
                .filter(column -> column.filling() != Column.Filling.STAMP)
                .filter(column -> MySqlValues.kind(column) != MySqlValues.Kind.TIMESTAMP
                        && !column.baseType().equals("bit"))
                .min(Comparator.comparing((Column column) -> !column.baseType().endsWith("int"))
                        .thenComparing(column -> column.filling() == Column.Filling.COUNTER)
                        .thenComparing(assigned::contains))
                .orElseThrow(() -> Capture.unsteady(table));
        String name = MySqlValues.reference(qualifier, carrier);
        // Not ISNULL: MySQL answers that without evaluating what cannot be null.
        String evaluated = Arrays.stream(sideEffects)
                .map(effect -> "IFNULL(LENGTH(" + effect + "), 0)")
                .collect(Collectors.joining(" + "));
        return name + " = IF(" + evaluated + " < 0, NULL, " + name + ")";
    }

    /** The row's key as text that {@link #keys} reads. */
    static String keyText(Table table, String qualifier) {
        return table.identity().stream()
                .map(column -> "HEX(" + MySqlValues.image(qualifier, column) + ")")
                .collect(Collectors.joining(", '.', ", "CAST(CONCAT('<', ", ", '>') AS BINARY)"));
    }

    /** The same text for a row that has been read. */
    static String keyText(Table table, Row row) {
        return table.identity().stream()
                .map(column -> HexFormat.of()
                        .withUpperCase()
                        .formatHex(Objects.requireNonNull(row.get(column)).toByteArray()))
                .collect(Collectors.joining(".", "<", ">"));
    }

    /** Null text means that the variable outgrew a packet. */
    static List<Row> keys(Table table, byte @Nullable [] text) throws Refusal {
        if (text == null) {
            throw Capture.unsteady(table);
        }
        List<Row> keys = new ArrayList<>();
        Matcher key = Pattern.compile("<([^>]*)>").matcher(new String(text, StandardCharsets.US_ASCII));
        while (key.find()) {
            String[] parts = key.group(1).split("\\.", -1);
            @Nullable ByteString[] values = new ByteString[table.columns().size()];
            for (int i = 0; i < parts.length; i++) {
                values[table.identity().get(i).index()] = ByteString.fromHex(parts[i]);
            }
            keys.add(Row.of(values));
        }
        return keys;
    }
}
