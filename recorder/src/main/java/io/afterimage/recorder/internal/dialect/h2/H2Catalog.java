package io.afterimage.recorder.internal.dialect.h2;

import io.afterimage.recorder.internal.catalog.Catalog;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.ForeignKey;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.model.UniqueKey;
import io.afterimage.recorder.internal.spi.TableName;
import io.afterimage.recorder.internal.sql.Refusal;
import io.afterimage.recorder.internal.sql.Sql;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

final class H2Catalog implements Catalog {
    private static final Set<String> WRITING_BUILT_INS = Set.of("CSVWRITE", "FILE_WRITE", "LINK_SCHEMA");

    private static final String COLUMNS = """
            SELECT COLUMN_NAME, DATA_TYPE_SQL(TABLE_SCHEMA, TABLE_NAME, 'TABLE', DTD_IDENTIFIER), UPPER(DATA_TYPE),
              IS_NULLABLE = 'YES', IS_VISIBLE,
              CASE WHEN IS_GENERATED = 'ALWAYS' THEN 'COMPUTED' WHEN IDENTITY_GENERATION = 'ALWAYS' THEN 'FIXED_COUNTER'
                WHEN IS_IDENTITY = 'YES' THEN 'COUNTER' WHEN COLUMN_ON_UPDATE IS NOT NULL THEN 'STAMP' ELSE 'NOTHING' END,
              CONCAT_WS(' ', COLUMN_DEFAULT, COLUMN_ON_UPDATE), CURRENT_CATALOG
            FROM INFORMATION_SCHEMA.COLUMNS WHERE TABLE_SCHEMA = ? AND TABLE_NAME = ? ORDER BY ORDINAL_POSITION""";

    private static final String KEYS = """
            SELECT i.INDEX_NAME, i.INDEX_TYPE_NAME = 'PRIMARY KEY', COALESCE(i.NULLS_DISTINCT = 'NO', FALSE),
              ARRAY(SELECT c.COLUMN_NAME FROM INFORMATION_SCHEMA.INDEX_COLUMNS c
                WHERE c.TABLE_SCHEMA = ?1 AND c.TABLE_NAME = ?2 AND c.INDEX_NAME = i.INDEX_NAME AND c.IS_UNIQUE)
            FROM INFORMATION_SCHEMA.INDEXES i WHERE i.TABLE_SCHEMA = ?1 AND i.TABLE_NAME = ?2
              AND i.INDEX_TYPE_NAME IN ('PRIMARY KEY', 'UNIQUE INDEX') ORDER BY 1""";

    private final String database;
    private final H2Equality equality;

    H2Catalog(String database, H2Equality equality) {
        this.database = database;
        this.equality = equality;
    }

    @Override
    public Resolved resolve(Db db, String writtenName, boolean pin) throws SQLException {
        TableName name;
        try (Statement statement = db.connection().createStatement();
                ResultSet none = statement.executeQuery(
                        "SELECT * FROM " + writtenName + " WHERE FALSE" + (pin ? " FOR UPDATE" : ""))) {
            ResultSetMetaData about = none.getMetaData();
            if (about.getColumnCount() == 0) {
                throw new Refusal(writtenName + " has no visible column", Refusal.OUTSIDE);
            }
            if (!database.equals(about.getCatalogName(1))) {
                throw Refusal.otherDatabase(about.getCatalogName(1), database);
            }
            name = new TableName(about.getSchemaName(1), about.getTableName(1));
        }
        return new Resolved(name, columns(db, name).toString(), false);
    }

    @Override
    public @Nullable Table load(Db db, TableName name) throws SQLException {
        List<String> kinds = db.list(
                Sql.bound(
                        "SELECT CASE WHEN TABLE_TYPE <> 'BASE TABLE' OR TABLE_CLASS LIKE '%.MVTable' THEN TABLE_TYPE ELSE"
                                + " 'OTHER' END FROM INFORMATION_SCHEMA.TABLES WHERE TABLE_SCHEMA = ? AND TABLE_NAME = ?",
                        name.schema(), name.name()),
                row -> row.getString(1));
        if (kinds.isEmpty()) {
            return null;
        }
        List<Column> columns = columns(db, name);
        List<UniqueKey> keys = db.list(Sql.bound(KEYS, name.schema(), name.name()), row -> {
            List<Object> names = List.of((Object[]) row.getArray(4).getArray());
            List<Column> used = columns.stream()
                    .filter(column -> names.contains(column.name()))
                    .toList();
            return new UniqueKey(row.getString(1), row.getBoolean(2), used, List.of(), "", row.getBoolean(3), false);
        });
        String kind = kinds.get(0);
        String obstacle = switch (kind) {
            case "BASE TABLE" -> "";
            case "VIEW" -> "is a view";
            case "OTHER" -> "is not stored by H2 itself";
            default -> "is temporary, so no later session could restore it";
        };
        return new Table(
                name,
                columns,
                keys,
                foreignKeys(db.connection().getMetaData().getImportedKeys(null, name.schema(), name.name())),
                obstacle.isEmpty()
                        ? Set.of()
                        : Set.of(kind.equals("VIEW") ? Table.Trait.VIEW : Table.Trait.NEVER_LOCKED),
                obstacle,
                columns.stream().map(Column::defaultSql).toList());
    }

    private List<Column> columns(Db db, TableName name) throws SQLException {
        return db.list(
                Sql.bound(COLUMNS, name.schema(), name.name()),
                row -> new Column(
                        row.getRow() - 1,
                        row.getString(1),
                        row.getString(2),
                        row.getString(3),
                        "",
                        equality.of(row.getString(3)),
                        row.getBoolean(4),
                        row.getBoolean(5),
                        true,
                        Column.Filling.valueOf(row.getString(6)),
                        Objects.requireNonNullElse(row.getString(7), "")));
    }

    @Override
    public List<String> triggers(Db db, TableName table) throws SQLException {
        return db.list(
                Sql.bound(
                        "SELECT DISTINCT TRIGGER_NAME FROM INFORMATION_SCHEMA.TRIGGERS"
                                + " WHERE EVENT_OBJECT_SCHEMA = ? AND EVENT_OBJECT_TABLE = ? ORDER BY 1",
                        table.schema(),
                        table.name()),
                row -> row.getString(1));
    }

    @Override
    public boolean changesInsertedRows(Db db, TableName table) throws SQLException {
        Sql query = Sql.bound(
                "SELECT 1 FROM INFORMATION_SCHEMA.TRIGGERS WHERE EVENT_OBJECT_SCHEMA = ? AND EVENT_OBJECT_TABLE = ?"
                        + " AND EVENT_MANIPULATION = 'INSERT' AND ACTION_TIMING <> 'AFTER'",
                table.schema(),
                table.name());
        return !db.list(query, row -> true).isEmpty();
    }

    @Override
    public List<ForeignKey> referencing(Db db, TableName table) throws SQLException {
        return foreignKeys(db.connection().getMetaData().getExportedKeys(null, table.schema(), table.name()));
    }

    private static List<ForeignKey> foreignKeys(ResultSet rows) throws SQLException {
        try (rows) {
            List<ForeignKey> parts = new ArrayList<>();
            while (rows.next()) {
                parts.add(new ForeignKey(
                        rows.getString("FK_NAME"),
                        new TableName(rows.getString("FKTABLE_SCHEM"), rows.getString("FKTABLE_NAME")),
                        List.of(rows.getString("FKCOLUMN_NAME")),
                        new TableName(rows.getString("PKTABLE_SCHEM"), rows.getString("PKTABLE_NAME")),
                        List.of(rows.getString("PKCOLUMN_NAME")),
                        rule(rows.getInt("DELETE_RULE")),
                        rule(rows.getInt("UPDATE_RULE"))));
            }
            return ForeignKey.joined(parts);
        }
    }

    private static ForeignKey.Rule rule(int code) {
        return switch (code) {
            case DatabaseMetaData.importedKeyCascade -> ForeignKey.Rule.CASCADE;
            case DatabaseMetaData.importedKeySetNull -> ForeignKey.Rule.SET_NULL;
            case DatabaseMetaData.importedKeySetDefault -> ForeignKey.Rule.SET_OTHER;
            default -> ForeignKey.Rule.RESTRICT;
        };
    }

    /** A routine is Java code, which is trusted only if it is declared deterministic. */
    @Override
    public List<Definition> routines(Db db, List<String> names) throws SQLException {
        List<Definition> found = new ArrayList<>(db.list(
                Sql.of("SELECT ROUTINE_SCHEMA, ROUTINE_NAME, NULL, COALESCE(IS_DETERMINISTIC = 'YES', FALSE)"
                                + " FROM INFORMATION_SCHEMA.ROUTINES WHERE UPPER(ROUTINE_NAME) IN ")
                        .list(names),
                Definition::read));
        names.stream()
                .filter(WRITING_BUILT_INS::contains)
                .forEach(name -> found.add(new Definition(new TableName("", name), null, false)));
        return found;
    }

    @Override
    public List<Definition> views(Db db, List<String> names) throws SQLException {
        return db.list(
                Sql.of("SELECT TABLE_SCHEMA, TABLE_NAME, VIEW_DEFINITION, FALSE FROM INFORMATION_SCHEMA.VIEWS"
                                + " WHERE UPPER(TABLE_SCHEMA) NOT IN ('INFORMATION_SCHEMA', 'PG_CATALOG')"
                                + " AND UPPER(TABLE_NAME) IN ")
                        .list(names),
                Definition::read);
    }
}
