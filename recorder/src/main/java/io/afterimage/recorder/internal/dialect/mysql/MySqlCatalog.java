package io.afterimage.recorder.internal.dialect.mysql;

import static io.afterimage.recorder.internal.dialect.mysql.MySqlDialect.NO_LIMIT;

import com.google.protobuf.ByteString;
import io.afterimage.recorder.internal.catalog.Catalog;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.ForeignKey;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.model.UniqueKey;
import io.afterimage.recorder.internal.spi.TableName;
import io.afterimage.recorder.internal.sql.Lexer;
import io.afterimage.recorder.internal.sql.Refusal;
import io.afterimage.recorder.internal.sql.Span;
import io.afterimage.recorder.internal.sql.Sql;
import io.afterimage.recorder.internal.sql.Syntax;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Tables of the resource's own database have an empty schema. */
final class MySqlCatalog implements Catalog {
    static final String SESSION = "DATABASE(), @@foreign_key_checks";

    /** No database can be called so. */
    private static final String TEMPORARY = "temporary ";

    private static final String USER_SCHEMAS = " NOT IN ('mysql', 'sys', 'information_schema', 'performance_schema')";
    private static final String OF_TABLE = " WHERE TABLE_SCHEMA = ? AND TABLE_NAME = ?";
    private static final Pattern COUNTER = Pattern.compile(" AUTO_INCREMENT=[0-9]+");
    /** Asking about these would itself change what they return. */
    private static final Set<String> ABOUT_LAST_STATEMENT = Set.of("FOUND_ROWS", "LAST_INSERT_ID");

    private record IndexPart(
            String index, boolean unique, @Nullable String column, int prefix) {}

    private final Syntax syntax;
    private final String home;
    private final boolean foldsNames;
    private final TriggerRights triggerRights = new TriggerRights();

    MySqlCatalog(Syntax syntax, String home, boolean foldsNames) {
        this.syntax = syntax;
        this.home = home;
        this.foldsNames = foldsNames;
    }

    @Override
    public Resolved resolve(Db db, String writtenName, boolean pin) throws SQLException {
        String touch = pin ? "(SELECT 1 FROM " + writtenName + " WHERE FALSE FOR UPDATE)" : "1";
        return resolve(
                db,
                writtenName,
                db.one(Sql.of("SELECT " + SESSION + ", " + touch + " LIMIT 1"), row -> database(row, 1)));
    }

    /** Reads {@link #SESSION}. */
    static String database(ResultSet row, int column) throws SQLException {
        if (!row.getBoolean(column + 1)) {
            throw new Refusal("this session runs without foreign keys", "Set foreign_key_checks to 1.");
        }
        return String.valueOf(row.getString(column));
    }

    /** For a caller that has pinned the table and read the session's database with a query of its own. */
    Resolved resolve(Db db, String writtenName, String current) throws SQLException {
        String definition;
        try (Statement statement = db.connection().createStatement();
                ResultSet row = statement.executeQuery("SHOW CREATE TABLE " + writtenName)) {
            row.next();
            definition = row.getString(2);
        }
        Span name = Lexer.read(writtenName, new Syntax(syntax.family(), false, true), false, 1);
        String table = name.name(name.size() - 1);
        return new Resolved(
                definition.startsWith("CREATE TEMPORARY")
                        ? new TableName(TEMPORARY, table)
                        : name(name.size() > 1 ? name.name(0) : current, table),
                COUNTER.matcher(definition).replaceFirst(""),
                false);
    }

    private TableName name(String schema, String table) {
        boolean atHome = foldsNames ? schema.equalsIgnoreCase(home) : schema.equals(home);
        return new TableName(atHome ? "" : fold(schema), fold(table));
    }

    private String fold(String name) {
        return foldsNames ? name.toLowerCase(Locale.ROOT) : name;
    }

    private Sql about(TableName table, String query) {
        return Sql.bound(query + NO_LIMIT, table.schema().isEmpty() ? home : table.schema(), table.name());
    }

    @Override
    public @Nullable Table load(Db db, TableName name) throws SQLException {
        if (name.schema().equals(TEMPORARY)) {
            String obstacle = "is temporary, so no other session could restore it";
            return new Table(
                    name, List.of(), List.of(), List.of(), Set.of(Table.Trait.NEVER_LOCKED), obstacle, List.of());
        }
        List<String> kinds = db.list(
                about(
                        name,
                        "SELECT IF(TABLE_TYPE = 'BASE TABLE', ENGINE, TABLE_TYPE) FROM information_schema.TABLES"
                                + OF_TABLE),
                row -> String.valueOf(row.getString(1)));
        if (kinds.isEmpty()) {
            return null;
        }
        List<IndexPart> parts = db.list(
                about(
                        name,
                        "SELECT INDEX_NAME, NON_UNIQUE, COLUMN_NAME, SUB_PART FROM information_schema.STATISTICS"
                                + OF_TABLE),
                row -> new IndexPart(row.getString(1), row.getInt(2) == 0, row.getString(3), row.getInt(4)));
        List<Column> columns = new ArrayList<>();
        db.stream(
                about(
                        name,
                        "SELECT COLUMN_NAME, COLUMN_TYPE, DATA_TYPE, COLLATION_NAME, IS_NULLABLE, EXTRA, COLUMN_DEFAULT"
                                + " FROM information_schema.COLUMNS" + OF_TABLE + " ORDER BY ORDINAL_POSITION"),
                row -> {
                    columns.add(column(row, columns.size(), parts));
                    return 1;
                });
        String kind = kinds.get(0);
        String obstacle = switch (kind) {
            case "InnoDB" -> "";
            case "VIEW" -> "is a view";
            case "SYSTEM VERSIONED" -> "keeps a history, which an undo would add to";
            default -> "is not transactional (" + kind + ")";
        };
        Set<Table.Trait> traits = EnumSet.noneOf(Table.Trait.class);
        if (!obstacle.isEmpty()) {
            traits.add(kind.equals("VIEW") ? Table.Trait.VIEW : Table.Trait.NEVER_LOCKED);
        }
        List<UniqueKey> keys = new ArrayList<>();
        parts.stream()
                .filter(IndexPart::unique)
                .collect(Collectors.groupingBy(IndexPart::index, TreeMap::new, Collectors.toList()))
                .forEach((index, ofIndex) -> key(index, ofIndex, columns)
                        .ifPresentOrElse(keys::add, () -> traits.add(Table.Trait.OPAQUE_CONSTRAINT)));
        return new Table(name, columns, keys, foreignKeys(db, name, OF_TABLE), traits, obstacle, List.of());
    }

    private Column column(ResultSet row, int index, List<IndexPart> parts) throws SQLException {
        String name = row.getString(1);
        String type = row.getString(3).toLowerCase(Locale.ROOT);
        String collation = Objects.requireNonNullElse(row.getString(4), "");
        String extra = Objects.requireNonNullElse(row.getString(6), "").toUpperCase(Locale.ROOT);
        Column.Filling filling = extra.contains("AUTO_INCREMENT")
                ? Column.Filling.COUNTER
                : extra.contains("VIRTUAL GENERATED") || extra.contains("STORED GENERATED")
                        ? Column.Filling.COMPUTED
                        : extra.contains("ON UPDATE") ? Column.Filling.STAMP : Column.Filling.NOTHING;
        return new Column(
                index,
                name,
                row.getString(2) + (collation.isEmpty() ? "" : " " + collation),
                type,
                collation,
                MySqlValues.equality(type, collation),
                row.getString(5).equals("YES"),
                !extra.contains("INVISIBLE"),
                parts.stream().anyMatch(part -> name.equalsIgnoreCase(part.column())),
                filling,
                constantDefault(row.getString(7), type, extra));
    }

    /** Empty unless it is a literal. MariaDB shows a default as SQL, and MySQL as the bare value. */
    private String constantDefault(@Nullable String shown, String type, String extra) {
        if (shown == null || shown.equals("NULL")) {
            return "NULL";
        }
        boolean quoted = shown.length() > 1 && shown.startsWith("'") && shown.endsWith("'");
        boolean constant = syntax.family() == Syntax.Family.MARIADB
                ? quoted || shown.matches("-?[0-9.]+")
                : !extra.contains("DEFAULT_GENERATED") && !shown.startsWith("CURRENT_TIMESTAMP") && !type.equals("bit");
        if (!constant) {
            return "";
        }
        String value = quoted && syntax.family() == Syntax.Family.MARIADB
                ? shown.substring(1, shown.length() - 1).replace("''", "'")
                : shown;
        return value.contains("\\") ? "" : "_utf8mb4 " + MySqlValues.hex(ByteString.copyFromUtf8(value));
    }

    /** Nothing for an index on an expression. */
    private static Optional<UniqueKey> key(String index, List<IndexPart> parts, List<Column> columns) {
        Map<Column, String> prefixes = new TreeMap<>(Comparator.comparing(Column::name));
        for (IndexPart part : parts) {
            Optional<Column> column = columns.stream()
                    .filter(each -> each.name().equalsIgnoreCase(part.column()))
                    .findFirst();
            if (column.isEmpty()) {
                return Optional.empty();
            }
            prefixes.put(column.get(), String.valueOf(part.prefix()));
        }
        boolean whole = parts.stream().allMatch(part -> part.prefix() == 0);
        return Optional.of(new UniqueKey(
                index,
                index.equals("PRIMARY"),
                List.copyOf(prefixes.keySet()),
                whole ? List.of() : List.copyOf(prefixes.values()),
                "",
                false,
                false));
    }

    @Override
    public List<String> triggers(Db db, TableName table) throws SQLException {
        if (table.schema().equals(TEMPORARY)) {
            return List.of();
        }
        List<String> triggers = db.list(
                about(
                        table,
                        "SELECT TRIGGER_NAME FROM information_schema.TRIGGERS WHERE EVENT_OBJECT_SCHEMA = ? AND EVENT_OBJECT_TABLE = ?"),
                row -> row.getString(1));
        if (triggers.isEmpty()) {
            triggerRights.check(db, table.schema().isEmpty() ? home : table.schema(), table.name());
        }
        return triggers;
    }

    @Override
    public boolean changesInsertedRows(Db db, TableName table) throws SQLException {
        Sql query = about(
                table,
                "SELECT 1 FROM information_schema.TRIGGERS WHERE EVENT_OBJECT_SCHEMA = ? AND EVENT_OBJECT_TABLE = ?"
                        + " AND EVENT_MANIPULATION = 'INSERT' AND ACTION_TIMING = 'BEFORE'");
        return !db.list(query, row -> true).isEmpty();
    }

    @Override
    public List<ForeignKey> referencing(Db db, TableName table) throws SQLException {
        return foreignKeys(
                        db,
                        table,
                        " WHERE REFERENCED_TABLE_SCHEMA = ? AND REFERENCED_TABLE_NAME = ? AND TABLE_SCHEMA"
                                + USER_SCHEMAS)
                .stream()
                .filter(key -> key.parent().equals(table))
                .toList();
    }

    /** The rules are read apart: MariaDB would open every table of the server once more for a join. */
    private List<ForeignKey> foreignKeys(Db db, TableName table, String where) throws SQLException {
        List<ForeignKey> keys = ForeignKey.joined(db.list(
                about(
                        table,
                        "SELECT CONSTRAINT_NAME, TABLE_SCHEMA, TABLE_NAME, COLUMN_NAME, REFERENCED_TABLE_SCHEMA,"
                                + " REFERENCED_TABLE_NAME, REFERENCED_COLUMN_NAME FROM information_schema.KEY_COLUMN_USAGE"
                                + where
                                + " AND REFERENCED_TABLE_NAME IS NOT NULL ORDER BY ORDINAL_POSITION"),
                row -> new ForeignKey(
                        row.getString(1),
                        name(row.getString(2), row.getString(3)),
                        List.of(row.getString(4)),
                        name(row.getString(5), row.getString(6)),
                        List.of(row.getString(7)),
                        ForeignKey.Rule.SET_OTHER,
                        ForeignKey.Rule.SET_OTHER)));
        List<ForeignKey> ruled = new ArrayList<>();
        for (ForeignKey key : keys) {
            Sql rules = Sql.bound(
                    "SELECT DELETE_RULE, UPDATE_RULE FROM information_schema.REFERENTIAL_CONSTRAINTS"
                            + " WHERE CONSTRAINT_SCHEMA = ? AND TABLE_NAME = ? AND CONSTRAINT_NAME = ? LIMIT 1",
                    key.child().schema().isEmpty() ? home : key.child().schema(),
                    key.child().name(),
                    key.name());
            List<ForeignKey> found = db.list(
                    rules,
                    row -> new ForeignKey(
                            key.name(),
                            key.child(),
                            key.childColumns(),
                            key.parent(),
                            key.parentColumns(),
                            ForeignKey.Rule.named(row.getString(1)),
                            ForeignKey.Rule.named(row.getString(2))));
            ruled.add(found.isEmpty() ? key : found.get(0));
        }
        return ruled;
    }

    /** What a routine declares of itself is not enforced, so it counts only when its body is hidden from this user. */
    @Override
    public List<Definition> routines(Db db, List<String> names) throws SQLException {
        if (names.contains("ROW_COUNT")) {
            throw new Refusal(
                    "ROW_COUNT() would count the recorder's own statements",
                    "Use the count that executeUpdate returns.");
        }
        if (ABOUT_LAST_STATEMENT.containsAll(names)) {
            return List.of();
        }
        return db.list(
                Sql.of("SELECT ROUTINE_SCHEMA, ROUTINE_NAME, ROUTINE_DEFINITION,"
                                + " ROUTINE_DEFINITION IS NULL AND SQL_DATA_ACCESS IN ('NO SQL', 'READS SQL DATA')"
                                + " FROM information_schema.ROUTINES WHERE ROUTINE_SCHEMA" + USER_SCHEMAS
                                + " AND ROUTINE_NAME IN ")
                        .list(names)
                        .add(NO_LIMIT),
                Definition::read);
    }

    @Override
    public List<Definition> views(Db db, List<String> names) throws SQLException {
        // Looking for views opens files on MariaDB, and is pointless where there is no function for them to call.
        Sql anyFunction =
                Sql.of("SELECT 1 FROM information_schema.ROUTINES WHERE ROUTINE_TYPE = 'FUNCTION' AND ROUTINE_SCHEMA"
                        + USER_SCHEMAS + " LIMIT 1");
        if (db.list(anyFunction, row -> true).isEmpty()) {
            return List.of();
        }
        return db.list(
                Sql.of(
                                "SELECT TABLE_SCHEMA, TABLE_NAME, VIEW_DEFINITION, TRUE FROM information_schema.VIEWS WHERE TABLE_SCHEMA"
                                        + USER_SCHEMAS + " AND UPPER(TABLE_NAME) IN ")
                        .list(names)
                        .add(NO_LIMIT),
                Definition::read);
    }
}
