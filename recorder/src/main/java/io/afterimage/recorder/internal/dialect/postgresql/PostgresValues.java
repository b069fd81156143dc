package io.afterimage.recorder.internal.dialect.postgresql;

import com.google.protobuf.ByteString;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.Table;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Values as the text that their own type prints, under fixed settings, and back. */
final class PostgresValues {
    private static final Set<String> CAST_TO_TEXT = Set.of(
            "int2",
            "int4",
            "int8",
            "oid",
            "numeric",
            "text",
            "varchar",
            "name",
            "bool",
            "uuid",
            "date",
            "time",
            "timetz",
            "timestamp",
            "json",
            "jsonb",
            "xml",
            "bit",
            "varbit",
            "enum");
    private static final Set<String> UNAFFECTED = Set.of(
            "bpchar",
            "char",
            "inet",
            "cidr",
            "macaddr",
            "macaddr8",
            "tsvector",
            "tsquery",
            "int4range",
            "int8range",
            "numrange",
            "daterange",
            "tsrange",
            "jsonpath",
            "pg_lsn");
    private static final Set<String> FLOATING =
            Set.of("float4", "float8", "point", "line", "lseg", "box", "path", "polygon", "circle");
    private static final Set<String> EQUAL_AS_TEXT = Set.of(
            "int2",
            "int4",
            "int8",
            "oid",
            "text",
            "varchar",
            "name",
            "bool",
            "uuid",
            "date",
            "time",
            "timestamp",
            "timestamptz",
            "bytea",
            "enum",
            "bit",
            "varbit");
    private static final Set<String> PLAIN_TEXT =
            Set.of("int2", "int4", "int8", "numeric", "text", "varchar", "name", "uuid", "enum");

    private record Setting(String name, String value) {}

    private static final Setting ZONE = new Setting("TimeZone", "UTC");
    private static final Setting DIGITS = new Setting("extra_float_digits", "1");
    private static final Setting INTERVALS = new Setting("IntervalStyle", "postgres");
    private static final Setting MONEY = new Setting("lc_monetary", "C");
    private static final Setting BYTES = new Setting("bytea_output", "hex");
    private static final Setting PATH = new Setting("search_path", "pg_catalog");

    private PostgresValues() {}

    static String quote(String name) {
        return '"' + name.replace("\"", "\"\"") + '"';
    }

    static Column.Equality equality(String baseType, boolean padded, boolean deterministic) {
        if (baseType.equals("numeric")) {
            return Column.Equality.NUMBER;
        }
        return deterministic && (padded || EQUAL_AS_TEXT.contains(baseType))
                ? Column.Equality.IMAGE
                : Column.Equality.DIALECT;
    }

    static boolean isPlainText(Column column) {
        return PLAIN_TEXT.contains(column.baseType());
    }

    /** One text array of all the columns: a select list is limited to 1,664 items, and an update needs two images. */
    static String image(String qualifier, List<Column> columns) {
        return columns.stream()
                .map(column -> print(qualifier, column))
                .collect(Collectors.joining(", ", "ARRAY[", "]::text[]::text"));
    }

    static String print(String qualifier, Column column) {
        String value = qualifier + "." + quote(column.name());
        String type = column.baseType();
        // A char(n) loses only its padding in the cast, and gets it back when it is stored.
        if (CAST_TO_TEXT.contains(type)
                || (type.equals("bpchar") && !column.type().endsWith(":-1"))) {
            return value + "::text COLLATE \"C\"";
        }
        if (type.equals("timestamptz")) {
            return "(" + value + " AT TIME ZONE 'UTC')::text";
        }
        if (type.equals("bytea")) {
            return "encode(" + value + ", 'hex')";
        }
        return "CASE WHEN num_nulls(" + value + ") = 0 THEN " + under(settings(type), "format('%s', " + value + ")")
                + " END COLLATE \"C\"";
    }

    private static List<Setting> settings(String baseType) {
        String type = baseType.startsWith("_") ? baseType.substring(1) : baseType;
        if (CAST_TO_TEXT.contains(type) || UNAFFECTED.contains(type)) {
            return List.of();
        }
        if (FLOATING.contains(type)) {
            return List.of(DIGITS);
        }
        return switch (type) {
            case "timestamptz", "tstzrange", "tstzmultirange" -> List.of(ZONE);
            case "interval" -> List.of(INTERVALS);
            case "money" -> List.of(MONEY);
            case "bytea" -> List.of(BYTES);
            default -> List.of(ZONE, DIGITS, INTERVALS, MONEY, BYTES, PATH);
        };
    }

    /** Changes the settings around this one expression, so that the application's own expressions never see that. */
    private static String under(List<Setting> settings, String expression) {
        if (settings.isEmpty()) {
            return expression;
        }
        StringJoiner already = new StringJoiner(" AND ");
        StringJoiner saved = new StringJoiner(", ");
        StringJoiner set = new StringJoiner(", ");
        StringJoiner reset = new StringJoiner(", ");
        for (Setting setting : settings) {
            already.add("current_setting('%s') = '%s'".formatted(setting.name(), setting.value()));
            saved.add("current_setting('%1$s') AS %1$s".formatted(setting.name()));
            set.add("set_config('%s', '%s', true)".formatted(setting.name(), setting.value()));
            reset.add("set_config('%1$s', afterimage_saved.%1$s, true)".formatted(setting.name()));
        }
        return "CASE WHEN %s THEN %s ELSE (SELECT (ARRAY[%s, %s, %s])[%d] FROM (SELECT %s OFFSET 0) afterimage_saved) END"
                .formatted(already, expression, set, expression, reset, settings.size() + 1, saved);
    }

    /** The cast leaves out the length, which would cut a value silently where an assignment fails. */
    static String parse(Column column, String text) {
        String value = switch (column.baseType()) {
            case "timestamptz" -> "(" + text + "::timestamp AT TIME ZONE 'UTC')";
            case "bytea" -> "decode(" + text + ", 'hex')";
            default -> text;
        };
        return "CAST(" + value + " AS "
                + column.type().substring(0, column.type().lastIndexOf(':')) + ")";
    }

    static Row row(String image, Table table, List<Column> columns) {
        @Nullable ByteString[] elements = elements(image, columns.size());
        @Nullable ByteString[] values = new ByteString[table.columns().size()];
        for (int i = 0; i < elements.length; i++) {
            values[columns.get(i).index()] = elements[i];
        }
        return Row.of(values);
    }

    /** Reads a one-dimensional text array as PostgreSQL prints it. */
    static @Nullable ByteString[] elements(String array, int count) {
        @Nullable ByteString[] values = new ByteString[count];
        int at = 1;
        for (int i = 0; i < count; i++) {
            if (array.charAt(at) == '"') {
                StringBuilder value = new StringBuilder();
                for (at++; array.charAt(at) != '"'; at++) {
                    value.append(array.charAt(array.charAt(at) == '\\' ? ++at : at));
                }
                values[i] = ByteString.copyFromUtf8(value.toString());
                at += 2;
            } else {
                int end = i == count - 1 ? array.length() - 1 : array.indexOf(',', at);
                String value = array.substring(at, end);
                values[i] = value.equals("NULL") ? null : ByteString.copyFromUtf8(value);
                at = end + 1;
            }
        }
        return values;
    }
}
