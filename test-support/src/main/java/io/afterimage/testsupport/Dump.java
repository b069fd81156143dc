package io.afterimage.testsupport;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;

/** Reads whole databases as text that the server itself spells, so that no driver can round a value. */
final class Dump {
    // Each query gives, per column: the table's name in the dump, its name in SQL, and an expression for the value.
    private static final String POSTGRESQL = """
            SELECT c.oid::regclass::text, 'ONLY ' || c.oid::regclass::text || ' t', 'ROW(t.*)::text'
            FROM pg_class c WHERE c.relkind = 'r' AND c.oid >= 16384 AND c.relpersistence <> 't'
            """;
    private static final String MYSQL = """
            SELECT table_name, CONCAT('`', REPLACE(table_name, '`', '``'), '`'),
              CONCAT(CASE WHEN data_type = 'float' THEN '0e0 + ('
                  WHEN data_type REGEXP 'binary|blob|bit|geom|point|linestring|polygon' THEN 'HEX('
                  ELSE 'CONCAT(' END,
                '`', REPLACE(column_name, '`', '``'), '`)')
            FROM information_schema.columns
            WHERE table_schema = DATABASE() AND BINARY table_name IN (
              SELECT table_name FROM information_schema.tables
              WHERE table_schema = DATABASE() AND table_type IN ('BASE TABLE', 'SYSTEM VERSIONED'))
            ORDER BY ordinal_position
            """;
    private static final String H2 = """
            SELECT CASE table_schema WHEN 'PUBLIC' THEN '' ELSE table_schema || '.' END || table_name,
              QUOTE_IDENT(table_schema) || '.' || QUOTE_IDENT(table_name),
              CASE WHEN data_type LIKE 'BINARY%' OR data_type = 'JAVA_OBJECT'
                THEN 'RAWTOHEX(CAST(' || QUOTE_IDENT(column_name) || ' AS VARBINARY))'
                ELSE QUOTE_IDENT(column_name) END
            FROM information_schema.columns
            WHERE (table_schema, table_name) IN (
              SELECT table_schema, table_name FROM information_schema.tables
              WHERE table_type = 'BASE TABLE' AND table_schema <> 'INFORMATION_SCHEMA')
            ORDER BY ordinal_position
            """;

    private Dump() {}

    static Map<String, List<String>> of(Database database, Connection connection) throws SQLException {
        Map<String, String> sources = new TreeMap<>();
        Map<String, StringJoiner> columns = new TreeMap<>();
        Map<String, List<String>> tables = new TreeMap<>();
        try (Statement statement = connection.createStatement()) {
            String catalog = database.isPostgresql() ? POSTGRESQL : database.isMysqlFamily() ? MYSQL : H2;
            try (ResultSet column = statement.executeQuery(catalog)) {
                while (column.next()) {
                    String table = column.getString(1);
                    if (!table.toLowerCase(Locale.ROOT).matches("(.*\\.)?afterimage_.*")) {
                        sources.put(table, column.getString(2));
                        columns.computeIfAbsent(table, key -> new StringJoiner(", "))
                                .add(column.getString(3));
                    }
                }
            }
            for (Map.Entry<String, String> source : sources.entrySet()) {
                String select = "SELECT " + columns.get(source.getKey()) + " FROM " + source.getValue();
                try (ResultSet result = statement.executeQuery(select)) {
                    tables.put(source.getKey(), rows(result));
                }
            }
        }
        return tables;
    }

    private static List<String> rows(ResultSet result) throws SQLException {
        List<String> rows = new ArrayList<>();
        int width = result.getMetaData().getColumnCount();
        while (result.next()) {
            StringJoiner row = new StringJoiner(", ");
            for (int i = 1; i <= width; i++) {
                String value = result.getString(i);
                row.add(value == null ? "NULL" : "'" + value.replace("'", "''") + "'");
            }
            rows.add(row.toString());
        }
        rows.sort(null);
        return rows;
    }
}
