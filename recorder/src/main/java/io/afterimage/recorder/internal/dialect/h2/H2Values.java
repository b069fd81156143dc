package io.afterimage.recorder.internal.dialect.h2;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.sql.Sql;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.sql.Array;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Types;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Values as H2 prints them, or as their bytes. Inside an array or a row each part begins with a tag, since no column
 * says what it is.
 */
final class H2Values {
    private static final byte TEXT = 't';
    private static final byte BYTES = 'b';
    private static final byte ARRAY = 'a';
    private static final byte ROW = 'r';
    /** No UTF-8 begins so. Marks a string with half a surrogate pair, which H2 stores and UTF-8 cannot. */
    private static final byte UTF_16 = (byte) 0xff;

    private H2Values() {}

    static String quote(String name) {
        return '"' + name.replace("\"", "\"\"") + '"';
    }

    static boolean isNested(String type) {
        return type.endsWith("ARRAY") || type.startsWith("ROW");
    }

    static boolean isBinary(String type) {
        return type.startsWith("BINARY")
                || type.startsWith("GEOMETRY")
                || type.equals("JSON")
                || type.equals("JAVA_OBJECT");
    }

    static @Nullable ByteString read(ResultSet result, int column, String type) throws SQLException {
        if (isNested(type)) {
            return tagged(result, column);
        }
        if (isBinary(type)) {
            byte[] bytes = result.getBytes(column);
            return bytes == null ? null : UnsafeByteOperations.unsafeWrap(bytes);
        }
        String text = result.getString(column);
        return text == null ? null : encode(text);
    }

    private static @Nullable ByteString tagged(ResultSet result, int column) throws SQLException {
        List<@Nullable ByteString> parts = new ArrayList<>();
        ResultSetMetaData about = result.getMetaData();
        String type = about.getColumnTypeName(column);
        if (about.getColumnType(column) == Types.ARRAY) {
            Array array = result.getArray(column);
            if (array == null) {
                return null;
            }
            try (ResultSet elements = array.getResultSet()) {
                while (elements.next()) {
                    parts.add(tagged(elements, 2));
                }
            }
            return nested(ARRAY, parts);
        }
        if (type.startsWith("ROW")) {
            try (ResultSet fields = result.getObject(column, ResultSet.class)) {
                if (fields == null || !fields.next()) {
                    return null;
                }
                for (int i = 1; i <= fields.getMetaData().getColumnCount(); i++) {
                    parts.add(tagged(fields, i));
                }
            }
            return nested(ROW, parts);
        }
        ByteString value = read(result, column, type);
        return value == null
                ? null
                : ByteString.copyFrom(new byte[] {isBinary(type) ? BYTES : TEXT})
                        .concat(value);
    }

    private static ByteString nested(byte tag, List<@Nullable ByteString> parts) {
        byte[] head = ByteBuffer.allocate(5).put(tag).putInt(parts.size()).array();
        return ByteString.copyFrom(head)
                .concat(Row.of(parts.toArray(ByteString[]::new)).pack());
    }

    /** For an assignment, which converts it to the column's type. */
    static Sql write(Column column, @Nullable ByteString value) throws SQLException {
        if (value == null || isNested(column.baseType())) {
            return writeTagged(value);
        }
        return new Sql().value(isBinary(column.baseType()) ? value.toByteArray() : decode(value));
    }

    static Sql typed(Column column, @Nullable ByteString value) throws SQLException {
        return Sql.of("CAST(").add(write(column, value)).add(" AS " + column.type() + ")");
    }

    /** A value of a query's result as an expression, typed where text would convert differently. */
    static Sql copy(ResultSet result, int column) throws SQLException {
        ResultSetMetaData about = result.getMetaData();
        String type = about.getColumnTypeName(column);
        String cast = switch (type) {
            case "NUMERIC", "DECIMAL" -> "NUMERIC(" + about.getPrecision(column) + ", " + about.getScale(column) + ")";
            case "TIME", "TIMESTAMP", "TIME WITH TIME ZONE", "TIMESTAMP WITH TIME ZONE" ->
                type.replaceFirst("^\\w+", "$0(9)");
            case "TINYINT",
                    "SMALLINT",
                    "INTEGER",
                    "BIGINT",
                    "REAL",
                    "DOUBLE PRECISION",
                    "DECFLOAT",
                    "BOOLEAN",
                    "DATE",
                    "UUID",
                    "JSON" -> type;
            default -> "";
        };
        Sql value = writeTagged(tagged(result, column));
        return cast.isEmpty() ? value : Sql.of("CAST(").add(value).add(" AS " + cast + ")");
    }

    private static Sql writeTagged(@Nullable ByteString value) throws SQLException {
        if (value == null) {
            return Sql.of("NULL");
        }
        byte tag = value.byteAt(0);
        if (tag == TEXT || tag == BYTES) {
            return tag == TEXT
                    ? Sql.bound("CAST(? AS VARCHAR)", decode(value.substring(1)))
                    : Sql.bound(
                            "CAST(? AS VARBINARY)", (Object) value.substring(1).toByteArray());
        }
        int count = value.substring(1, 5).asReadOnlyByteBuffer().getInt();
        try {
            Sql sql = Sql.of(tag == ARRAY ? "ARRAY[" : "ROW(");
            String separator = "";
            for (ByteString part : Row.unpack(value.substring(5), count).values()) {
                sql.add(separator).add(writeTagged(part));
                separator = ", ";
            }
            return sql.add(tag == ARRAY ? "]" : ")");
        } catch (IOException e) {
            throw new SQLException("The image of an array or row value is damaged", "22000", e);
        }
    }

    static ByteString encode(String text) {
        ByteString utf8 = ByteString.copyFromUtf8(text);
        if (text.chars().noneMatch(c -> Character.isSurrogate((char) c))
                || utf8.toStringUtf8().equals(text)) {
            return utf8;
        }
        ByteBuffer buffer = ByteBuffer.allocate(1 + 2 * text.length()).put(UTF_16);
        buffer.asCharBuffer().put(text);
        return ByteString.copyFrom(buffer.array());
    }

    static String decode(ByteString value) {
        return !value.isEmpty() && value.byteAt(0) == UTF_16
                ? ByteBuffer.wrap(value.substring(1).toByteArray())
                        .asCharBuffer()
                        .toString()
                : value.toStringUtf8();
    }
}
