package io.afterimage.systemtests.recorder;

import io.afterimage.testsupport.Database;
import java.util.List;
import java.util.stream.Stream;

/** A column type, with literals that are easy to copy wrongly. */
record ColumnType(String sql, List<String> literals) {
    private static final List<ColumnType> COMMON = List.of(
            type("BIGINT", "0", "-9223372036854775807", "9007199254740993"),
            type("DECIMAL(30, 10)", "0", "1.5", "-12345678901234567890.0000000001"),
            type("DOUBLE PRECISION", "0.30000000000000004e0", "1.7976931348623157e308", "-2.5e-300"),
            type("FLOAT(24)", "0.1", "1234567.9", "16777217", "-1.17549435e-38"),
            type("VARCHAR(20)", "''", "'a'", "'A'", "'a '", "'it''s ?'", "'库存😀'", "'NULL'"),
            type("CHAR(4)", "''", "'a'", "' a'", "'é'"),
            type("<TEXT>", "''", "'a,\"b\"'", "'(x;y) -- z'"),
            type("BOOLEAN", "TRUE", "FALSE"),
            type("DATE", "'1582-10-10'", "'9999-12-31'", "'2024-02-29'"),
            type("TIME(6)", "'00:00:00'", "'23:59:59.999999'"),
            type("<TIME>", "'2024-03-31 02:30:00.123456'", "'1000-01-01 00:00:00'"));
    private static final List<ColumnType> POSTGRESQL = List.of(
            type("BYTEA", "'\\x'", "'\\x00ff5c'"),
            type("NUMERIC", "1.0", "1.00", "'NaN'"),
            type("TIMESTAMPTZ", "'infinity'", "'2024-10-27 02:30:00.000001+02'"),
            type("INTERVAL", "'1 day'", "'24 hours'", "'-1 mon 2 days'"),
            type("JSON", "'null'", "'{\"k\":  1}'", "'{\"k\":1}'"),
            type("JSONB", "'null'", "'[1.0]'", "'[1.00]'"),
            type("TEXT[]", "'{}'", "'{NULL,\"NULL\"}'", "'[0:0]={a}'"),
            type("POINT", "'(0.1,2)'", "'(-0,1e300)'"));
    private static final List<ColumnType> MYSQL = List.of(
            type("VARBINARY(9)", "x''", "x'00ff5c'", "x'20'"),
            type("BIGINT UNSIGNED", "0", "18446744073709551615"),
            type("BIT(9)", "b'0'", "b'100000001'"),
            type("TIMESTAMP(6) NULL", "'2024-10-27 00:30:00.000001'", "'1970-01-02 00:00:00'"),
            type("JSON", "'null'", "'{\"k\": 1.5}'"),
            type("ENUM('2', '1', '')", "'1'", "'2'", "''"),
            type("SET('p', 'q')", "''", "'p,q'"),
            type("VARCHAR(9) CHARACTER SET latin1", "'é'", "'e'", "'E '"));
    private static final List<ColumnType> H2 = List.of(
            type("VARBINARY(9)", "X''", "X'00ff5c'"),
            type("BLOB", "X''", "X'00ff'"),
            type("TIMESTAMP(9) WITH TIME ZONE", "'2024-01-01 01:00:00+01'", "'2024-01-01 00:00:00+00'"),
            type("VARCHAR_IGNORECASE(9)", "'a'", "'A'"),
            type("JSON", "JSON 'null'", "JSON '{\"k\":1}'"),
            type("INT ARRAY", "ARRAY[]", "ARRAY[1, NULL]"),
            type("INTERVAL DAY TO SECOND", "INTERVAL '-1 02:03:04.5' DAY TO SECOND"));

    static List<ColumnType> of(Database database) {
        List<ColumnType> own = database.isPostgresql() ? POSTGRESQL : database.isMysqlFamily() ? MYSQL : H2;
        return Stream.concat(COMMON.stream(), own.stream()).toList();
    }

    String literal(Dice dice) {
        return dice.oneIn(6) ? "NULL" : dice.pick(literals);
    }

    private static ColumnType type(String sql, String... literals) {
        return new ColumnType(sql, List.of(literals));
    }
}
