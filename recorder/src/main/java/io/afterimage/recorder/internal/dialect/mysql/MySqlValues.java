package io.afterimage.recorder.internal.dialect.mysql;

import com.google.protobuf.ByteString;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.sql.Sql;
import java.math.BigDecimal;
import java.sql.SQLException;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Values as bytes that no setting of the session or the driver affects: strings in their own character set, timestamps
 * as seconds since the epoch, floats widened to doubles. They go back as literals, so no driver converts them.
 */
final class MySqlValues {
    private static final Pattern NUMBER = Pattern.compile("-?[0-9]+(\\.[0-9]+)?(e[-+]?[0-9]+)?");
    private static final Pattern SIZE = Pattern.compile("\\(([0-9]+)(?:,([0-9]+))?\\)");
    /** Begins the image of a MySQL JSON value that its text would not bring back. */
    private static final char LOSSY_JSON = '!';

    enum Kind {
        NUMBER,
        FLOAT,
        TIMESTAMP,
        /** Dates, addresses and UUIDs, whose text is plain ASCII. */
        SPELLED,
        STRING,
        JSON,
        BYTES
    }

    private MySqlValues() {}

    static Kind kind(Column column) {
        return kind(column.baseType(), column.collation());
    }

    private static Kind kind(String type, String collation) {
        return switch (type) {
            case "tinyint", "smallint", "mediumint", "int", "bigint", "decimal", "bit", "year" -> Kind.NUMBER;
            case "float", "double" -> Kind.FLOAT;
            case "timestamp" -> Kind.TIMESTAMP;
            case "date", "datetime", "time", "uuid", "inet4", "inet6" -> Kind.SPELLED;
            case "json" -> Kind.JSON;
            default -> collation.isEmpty() || collation.equals("binary") ? Kind.BYTES : Kind.STRING;
        };
    }

    static Column.Equality equality(String type, String collation) {
        return switch (kind(type, collation)) {
            case NUMBER, TIMESTAMP -> Column.Equality.NUMBER;
            case SPELLED -> Column.Equality.IMAGE;
            case BYTES -> type.endsWith("binary") ? Column.Equality.IMAGE : Column.Equality.DIALECT;
            case STRING -> type.equals("enum") || type.equals("set") ? Column.Equality.IMAGE : Column.Equality.DIALECT;
            case FLOAT, JSON -> Column.Equality.DIALECT;
        };
    }

    static String quote(String name) {
        return '`' + name.replace("`", "``") + '`';
    }

    static String reference(String qualifier, Column column) {
        return (qualifier.isEmpty() ? "" : qualifier + ".") + quote(column.name());
    }

    static String charset(Column column) {
        return column.collation().substring(0, column.collation().indexOf('_'));
    }

    static String image(String qualifier, Column column) {
        String value = reference(qualifier, column);
        String type = column.baseType();
        if (type.endsWith("blob")) {
            return value;
        }
        String text = switch (kind(column)) {
            case NUMBER ->
                type.equals("bit") || type.equals("year") || column.type().contains("zerofill")
                        ? value + " + 0"
                        : value;
            case FLOAT -> "CAST(" + value + " * 1e0 AS CHAR(40) CHARACTER SET ascii)";
            case TIMESTAMP -> "IF(" + value + " IS NULL, NULL, IFNULL(UNIX_TIMESTAMP(" + value + "), 0))";
            case SPELLED -> "CAST(" + value + " AS CHAR CHARACTER SET ascii)";
            case STRING -> type.equals("char") ? "RTRIM(" + value + ")" : value;
            case JSON -> {
                String printed = "CAST(%s AS CHAR CHARACTER SET utf8mb4)".formatted(value);
                yield "CONCAT(IF(CAST(%2$s AS JSON) = %1$s AND CAST(CAST(%2$s AS JSON) AS BINARY) = CAST(%1$s AS BINARY), '', '%3$s'), %2$s)"
                        .formatted(value, printed, LOSSY_JSON);
            }
            case BYTES -> value;
        };
        String bytes = "CAST(" + text + " AS BINARY)";
        // A cast of more than a packet gives NULL. The sub-query turns that into an error.
        return type.equals("longtext") || type.equals("mediumtext") || type.equals("json")
                ? "IF(" + value + " IS NULL, NULL, IFNULL(" + bytes + ", (SELECT 1 UNION SELECT 2)))"
                : bytes;
    }

    static boolean isLossy(Column column, @Nullable ByteString value) {
        return kind(column) == Kind.JSON && value != null && value.byteAt(0) == LOSSY_JSON;
    }

    /** The image that an expression is likely to have once it is stored in the column. */
    static Sql expected(Column column, Sql expression) {
        Matcher size = SIZE.matcher(column.type());
        boolean sized = size.find();
        String digits = sized ? size.group(1) : "0";
        String scale = sized && size.group(2) != null ? size.group(2) : "0";
        String form = switch (kind(column)) {
            // An integer column rounds 2.5e0 down and a cast rounds it up. With its fraction it finds no row at all.
            case NUMBER -> "CAST(%s AS DECIMAL(65, " + (column.baseType().endsWith("int") ? "1" : scale) + "))";
            case FLOAT -> "CAST((%s) * 1e0 AS CHAR(40) CHARACTER SET ascii)";
            case TIMESTAMP -> "UNIX_TIMESTAMP(CAST(%s AS DATETIME(" + digits + ")))";
            case SPELLED -> "CAST(%s AS " + column.type() + ")";
            case STRING ->
                column.baseType().endsWith("char")
                        ? "LEFT(CONVERT(%s USING " + charset(column) + "), " + digits + ")"
                        : "CONVERT(%s USING " + charset(column) + ")";
            case JSON, BYTES -> column.baseType().equals("binary") ? "CAST(%s AS BINARY(" + digits + "))" : "%s";
        };
        int at = form.indexOf("%s");
        boolean spelled = kind(column) == Kind.SPELLED;
        return Sql.of((spelled ? "CAST(CAST(" : "CAST(") + form.substring(0, at))
                .add(expression)
                .add(form.substring(at + 2) + (spelled ? " AS CHAR CHARACTER SET ascii)" : "") + " AS BINARY)");
    }

    static String literal(Column column, @Nullable ByteString value) throws SQLException {
        if (value == null) {
            return "NULL";
        }
        return switch (kind(column)) {
            case NUMBER -> number(value);
            case FLOAT -> number(value) + (number(value).contains("e") ? "" : "e0");
            case TIMESTAMP -> isZero(value) ? "'0000-00-00 00:00:00'" : "FROM_UNIXTIME(" + number(value) + ")";
            case SPELLED -> "_ascii " + hex(value);
            case STRING -> "_" + charset(column) + " " + hex(value) + " COLLATE " + quote(column.collation());
            case JSON -> "_utf8mb4 " + hex(value);
            case BYTES -> "_binary " + hex(value);
        };
    }

    /** Like {@link #literal} for bytes that stand in a variable. */
    static String fromVariable(Column column, String variable) {
        return switch (kind(column)) {
            case STRING -> "CONVERT(" + variable + " USING " + charset(column) + ")";
            case JSON -> "CONVERT(" + variable + " USING utf8mb4)";
            default -> variable;
        };
    }

    /** A condition that holds for the rows whose columns equal those of any of these. */
    static String matches(String qualifier, List<Column> by, List<Column> source, List<Row> rows) throws SQLException {
        if (rows.isEmpty()) {
            return "FALSE";
        }
        if (by.size() == 1
                && by.get(0).baseType().endsWith("int")
                && kind(by.get(0)) == Kind.NUMBER
                && source.get(0).baseType().equals(by.get(0).baseType())) {
            String runs = IntegerRuns.condition(reference(qualifier, by.get(0)), source.get(0), rows);
            if (runs != null) {
                return runs;
            }
        }
        boolean spelledOut = rows.size() == 1 || by.stream().anyMatch(column -> kind(column) == Kind.TIMESTAMP);
        StringJoiner any = new StringJoiner(spelledOut ? " OR " : ", ", "(", ")");
        for (Row row : rows) {
            StringJoiner all =
                    new StringJoiner(spelledOut ? " AND " : ", ", by.size() > 1 ? "(" : "", by.size() > 1 ? ")" : "");
            for (int i = 0; i < by.size(); i++) {
                ByteString value = row.get(source.get(i));
                all.add(
                        spelledOut
                                ? equal(reference(qualifier, by.get(i)), source.get(i), value)
                                : literal(source.get(i), value));
            }
            any.add(all.toString());
        }
        String columns =
                by.stream().map(column -> reference(qualifier, column)).collect(Collectors.joining(", ", "(", ")"));
        return spelledOut ? any.toString() : columns + " IN " + any;
    }

    /** In the hour that a session's zone repeats, no literal names the later instant. */
    private static String equal(String reference, Column column, @Nullable ByteString value) throws SQLException {
        if (value == null || kind(column) != Kind.TIMESTAMP) {
            return reference + " = " + literal(column, value);
        }
        return isZero(value)
                ? reference + " = 0"
                : ("%1$s BETWEEN FROM_UNIXTIME(GREATEST(%2$s - 7200, 0)) AND IFNULL(FROM_UNIXTIME(%2$s + 7200), FROM_UNIXTIME(%2$s))"
                                + " AND UNIX_TIMESTAMP(%1$s) = %2$s")
                        .formatted(reference, number(value));
    }

    /** Equal exactly for rows that are equal in these columns. */
    static String digest(String qualifier, Collection<Column> columns) {
        return columns.stream()
                .map(column -> "IFNULL(SHA1(" + image(qualifier, column) + "), '-')")
                .collect(Collectors.joining(", ", "SHA1(CONCAT(", "))"));
    }

    static String hex(ByteString value) {
        return "x'" + HexFormat.of().formatHex(value.toByteArray()) + "'";
    }

    private static boolean isZero(ByteString number) throws SQLException {
        return new BigDecimal(number(number)).signum() == 0;
    }

    private static String number(ByteString value) throws SQLException {
        String text = value.toStringUtf8();
        if (!NUMBER.matcher(text).matches()) {
            throw new SQLException("The image of a number is damaged", "22018");
        }
        return text;
    }
}
