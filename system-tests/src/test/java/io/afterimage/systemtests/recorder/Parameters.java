package io.afterimage.systemtests.recorder;

import java.io.ByteArrayInputStream;
import java.io.StringReader;
import java.math.BigDecimal;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Timestamp;
import java.sql.Types;
import java.time.LocalDateTime;
import java.util.Arrays;
import java.util.Calendar;
import java.util.HexFormat;
import java.util.TimeZone;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.postgresql.util.PGobject;

/** Binds a step's list of parameters. */
final class Parameters {
    private static final Pattern PARAMETER = Pattern.compile("(\\w*)'((?:[^']++|'')*+)'|[^,\\s]+");

    private Parameters() {}

    static void bind(PreparedStatement statement, String list) throws SQLException {
        Matcher parameter = PARAMETER.matcher(list);
        for (int index = 1; parameter.find(); index++) {
            if (parameter.group(1) == null) {
                bindWord(statement, index, parameter.group());
            } else {
                bindText(
                        statement, index, parameter.group(1), parameter.group(2).replace("''", "'"));
            }
        }
    }

    private static void bindWord(PreparedStatement statement, int index, String word) throws SQLException {
        switch (word) {
            case "same" -> {}
            case "null" -> statement.setNull(index, Types.NULL);
            case "true", "false" -> statement.setBoolean(index, Boolean.parseBoolean(word));
            default -> {
                if (word.contains(".")) {
                    statement.setBigDecimal(index, new BigDecimal(word));
                } else {
                    statement.setInt(index, Integer.parseInt(word));
                }
            }
        }
    }

    private static void bindText(PreparedStatement statement, int index, String kind, String text) throws SQLException {
        switch (kind) {
            case "" -> statement.setString(index, text);
            case "x" -> statement.setBytes(index, HexFormat.of().parseHex(text));
            case "stream" ->
                statement.setBinaryStream(
                        index, new ByteArrayInputStream(HexFormat.of().parseHex(text)));
            case "sized" ->
                statement.setBinaryStream(
                        index, new ByteArrayInputStream(HexFormat.of().parseHex(text + "ee")), text.length() / 2);
            case "reader" -> statement.setCharacterStream(index, new StringReader(text));
            case "long" -> statement.setLong(index, Long.parseLong(text));
            case "double" -> statement.setDouble(index, Double.parseDouble(text));
            case "uuid" -> statement.setObject(index, UUID.fromString(text));
            case "local" -> statement.setObject(index, LocalDateTime.parse(text));
            case "ts" -> statement.setTimestamp(index, Timestamp.valueOf(text));
            case "tokyo" ->
                statement.setTimestamp(
                        index, Timestamp.valueOf(text), Calendar.getInstance(TimeZone.getTimeZone("Asia/Tokyo")));
            case "asint" -> statement.setObject(index, text, Types.INTEGER);
            case "json" -> {
                PGobject json = new PGobject();
                json.setType("json");
                json.setValue(text);
                statement.setObject(index, json);
            }
            case "ints" -> {
                Object[] elements =
                        Arrays.stream(text.split(" ")).map(Integer::valueOf).toArray();
                statement.setArray(index, statement.getConnection().createArrayOf("integer", elements));
            }
            default -> throw new IllegalArgumentException("Unknown kind of parameter: " + kind);
        }
    }
}
