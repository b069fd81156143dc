package io.afterimage.recorder.internal.dialect.postgresql;

import io.afterimage.recorder.internal.catalog.Catalog;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.ForeignKey;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.model.UniqueKey;
import io.afterimage.recorder.internal.spi.TableName;
import io.afterimage.recorder.internal.sql.Refusal;
import io.afterimage.recorder.internal.sql.Sql;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A partition counts as its root table, so that a row has one name and one lock however a statement reaches it. */
final class PostgresCatalog implements Catalog {
    private static final Set<String> UNHASHABLE = Set.of("money", "bit", "varbit", "tsvector", "tsquery");

    private static final String OID = """
            (SELECT c.oid FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
             WHERE n.nspname = ? AND c.relname = ?)""";

    private static final String RESOLVE = """
            SELECT n.nspname, c.relname,
              concat_ws(' ', c.oid, c.xmin, row_security_active(c.oid),
                (SELECT string_agg(a.xmin::text, ',') FROM pg_catalog.pg_attribute a WHERE a.attrelid = c.oid AND a.attnum > 0),
                (SELECT string_agg(i.indexrelid::text, ',') FROM pg_catalog.pg_index i WHERE i.indrelid = c.oid),
                (SELECT string_agg(g.oid || ':' || g.xmin, ',') FROM pg_catalog.pg_trigger g WHERE g.tgrelid = c.oid)),
              current_database(), current_setting('session_replication_role'), set_config('%s', '', true), %s,
              CASE WHEN c.xmax <> 0 AND current_setting('transaction_isolation') <> 'read committed' THEN c.ctid::text END,
              c.relkind = 'r'
            FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
            WHERE c.oid = (SELECT coalesce(pg_partition_root(named), named)::oid FROM CAST(?::text AS regclass) named)""";

    private static final String TABLE = """
            SELECT c.oid, c.relkind = 'p',
              c.relkind = 'r' AND EXISTS (SELECT FROM pg_catalog.pg_inherits WHERE inhparent = c.oid),
              EXISTS (SELECT FROM pg_catalog.pg_constraint WHERE conrelid = c.oid AND contype = 'x'),
              c.relpersistence = 't', c.relkind = 'v',
              CASE WHEN c.relkind IN ('v', 'm') THEN 'is a view'
                WHEN c.relkind NOT IN ('r', 'p') OR c.oid < 16384 THEN 'is not a plain table'
                WHEN c.relpersistence = 't' THEN 'is temporary, so no other session could restore it'
                WHEN row_security_active(c.oid) THEN 'has row security, which can hide its rows from an undo'
                WHEN EXISTS (SELECT FROM pg_partition_tree(c.oid) p JOIN pg_catalog.pg_class f ON f.oid = p.relid
                  WHERE f.relkind = 'f') THEN 'has a foreign table as a partition'
                WHEN EXISTS (SELECT FROM pg_partition_tree(c.oid) p JOIN pg_catalog.pg_constraint k ON k.confrelid = p.relid
                  WHERE p.level > 0 AND k.conparentid = 0 AND k.confdeltype NOT IN ('a', 'r'))
                  THEN 'has a partition whose own children would not follow a row to another partition'
                ELSE coalesce((SELECT 'has rule ' || min(rulename) || ', which rewrites statements'
                  FROM pg_catalog.pg_rewrite WHERE ev_enabled <> 'D'
                    AND (ev_class = c.oid OR ev_class IN (SELECT relid FROM pg_partition_tree(c.oid)))), '') END,
              ARRAY(SELECT pg_get_expr(adbin, adrelid) FROM pg_catalog.pg_attrdef WHERE adrelid = c.oid
                UNION SELECT pg_get_expr(conbin, conrelid) FROM pg_catalog.pg_constraint WHERE conrelid = c.oid AND contype = 'c'
                UNION SELECT pg_get_expr(e.tree, 0) FROM pg_catalog.pg_attribute a
                  JOIN pg_catalog.pg_type t ON t.oid = a.atttypid AND t.typtype = 'd',
                  LATERAL (SELECT t.typdefaultbin UNION ALL SELECT conbin FROM pg_catalog.pg_constraint WHERE contypid = t.oid) e (tree)
                  WHERE a.attrelid = c.oid AND e.tree IS NOT NULL)
            FROM pg_catalog.pg_class c WHERE c.oid =\s""" + OID;

    private static final String COLUMNS = """
            SELECT a.attname, format('%I.%I:%s', tn.nspname, t.typname, a.atttypmod),
              CASE WHEN b.typtype = 'e' THEN 'enum'
                WHEN b.typnamespace = 'pg_catalog'::regnamespace THEN b.typname::text ELSE 'other' END,
              coalesce(l.collnamespace::regnamespace || '.' || quote_ident(l.collname), ''),
              b.typname = 'bpchar' AND a.atttypmod > 0, coalesce(l.collisdeterministic, true), NOT a.attnotnull,
              CASE WHEN a.attgenerated <> '' THEN 'COMPUTED' WHEN a.attidentity = 'a' THEN 'FIXED_COUNTER'
                WHEN a.attidentity = 'd' THEN 'COUNTER' ELSE 'NOTHING' END,
              EXISTS (SELECT FROM pg_catalog.pg_index i
                      WHERE i.indrelid = a.attrelid AND i.indisunique AND a.attnum = ANY (i.indkey))
                OR (SELECT relkind <> 'r' FROM pg_catalog.pg_class WHERE oid = a.attrelid)
            FROM pg_catalog.pg_attribute a JOIN pg_catalog.pg_type t ON t.oid = a.atttypid
              JOIN pg_catalog.pg_namespace tn ON tn.oid = t.typnamespace
              JOIN pg_catalog.pg_type b ON b.oid = CASE WHEN t.typtype = 'd' THEN t.typbasetype ELSE t.oid END
              LEFT JOIN pg_catalog.pg_collation l ON l.oid = a.attcollation
            WHERE a.attrelid = ?::oid AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum""";

    private static final String KEYS = """
            SELECT x.relname, i.indisprimary,
              ARRAY(SELECT a.attname::text FROM pg_catalog.pg_attribute a WHERE a.attrelid = i.indrelid
                AND (a.attnum = ANY ((i.indkey::int2[])[0:i.indnkeyatts - 1]) OR EXISTS (SELECT FROM pg_catalog.pg_depend d
                  WHERE d.classid = 'pg_catalog.pg_class'::regclass AND d.objid = i.indexrelid
                    AND d.refobjid = i.indrelid AND d.refobjsubid = a.attnum
                    AND (i.indexprs IS NOT NULL OR i.indpred IS NOT NULL)))),
              i.indexprs IS NULL AND i.indpred IS NULL AND NOT EXISTS (SELECT FROM generate_series(0, i.indnkeyatts - 1) k
                JOIN pg_catalog.pg_attribute a ON a.attrelid = i.indrelid AND a.attnum = i.indkey[k]
                JOIN pg_catalog.pg_collation l ON l.oid = i.indcollation[k]
                WHERE NOT l.collisdeterministic AND l.oid <> a.attcollation),
              ARRAY(SELECT '(' || pg_get_indexdef(i.indexrelid, k + 1, false) || ')'
                  || coalesce(' COLLATE ' || l.collnamespace::regnamespace || '.' || quote_ident(l.collname), '')
                FROM generate_series(0, i.indnkeyatts - 1) k
                LEFT JOIN pg_catalog.pg_collation l ON l.oid = i.indcollation[k] ORDER BY k),
              ARRAY(SELECT t.typname::text FROM pg_catalog.pg_attribute a JOIN pg_catalog.pg_type t ON t.oid = a.atttypid
                WHERE a.attrelid = i.indexrelid ORDER BY a.attnum),
              coalesce(pg_get_expr(i.indpred, i.indrelid), ''),
              coalesce((to_jsonb(i) ->> 'indnullsnotdistinct')::bool, false), NOT i.indimmediate
            FROM pg_catalog.pg_index i JOIN pg_catalog.pg_class x ON x.oid = i.indexrelid
            WHERE i.indrelid = ?::oid AND i.indisunique AND i.indisvalid AND NOT i.indisexclusion ORDER BY x.relname""";

    private static final String FOREIGN_KEYS = """
            SELECT k.conname, cn.nspname, c.relname,
              ARRAY(SELECT a.attname::text FROM unnest(k.conkey) WITH ORDINALITY u (attnum, n)
                JOIN pg_catalog.pg_attribute a ON a.attrelid = k.conrelid AND a.attnum = u.attnum ORDER BY u.n),
              pn.nspname, p.relname,
              ARRAY(SELECT a.attname::text FROM unnest(k.confkey) WITH ORDINALITY u (attnum, n)
                JOIN pg_catalog.pg_attribute a ON a.attrelid = k.confrelid AND a.attnum = u.attnum ORDER BY u.n),
              CASE WHEN to_jsonb(k) ->> 'confdelsetcols' IS NULL THEN k.confdeltype ELSE 'd' END, k.confupdtype
            FROM pg_catalog.pg_constraint k
              JOIN pg_catalog.pg_class c ON c.oid = coalesce(pg_partition_root(k.conrelid), k.conrelid)
              JOIN pg_catalog.pg_namespace cn ON cn.oid = c.relnamespace
              JOIN pg_catalog.pg_class p ON p.oid = coalesce(pg_partition_root(k.confrelid), k.confrelid)
              JOIN pg_catalog.pg_namespace pn ON pn.oid = p.relnamespace
            WHERE k.contype = 'f' AND k.conparentid = 0 AND k.%s IN
              (SELECT t.oid FROM %s r, LATERAL (SELECT r.oid UNION SELECT relid::oid FROM pg_partition_tree(r.oid)) t)
            ORDER BY k.oid""";

    /** The bits of tgtype, from the lowest: for each row, before, INSERT, DELETE, UPDATE. */
    private static final String TRIGGERS = """
            SELECT DISTINCT tgname FROM pg_catalog.pg_trigger
            WHERE NOT tgisinternal AND tgenabled IN ('O', 'A') AND %s AND tgrelid IN
              (SELECT t.oid FROM %s r, LATERAL (SELECT r.oid UNION SELECT relid::oid FROM pg_partition_tree(r.oid)) t)
            ORDER BY 1""";

    /** Only volatile routines can write by themselves. Those of two common extensions are known not to. */
    private static final String ROUTINES = """
            SELECT n.nspname, p.proname,
              CASE WHEN p.prokind = 'a' THEN (SELECT concat_ws('() ', aggtransfn, nullif(aggfinalfn, 0), '')
                  FROM pg_catalog.pg_aggregate WHERE aggfnoid = p.oid)
                WHEN l.lanname IN ('sql', 'plpgsql') THEN coalesce(pg_get_function_sqlbody(p.oid), p.prosrc) END,
              n.nspname <> 'pg_catalog' AND (p.provolatile <> 'v' OR p.prokind = 'a'
                OR coalesce(p.probin IN ('$libdir/uuid-ossp', '$libdir/pgcrypto'), false))
            FROM pg_catalog.pg_proc p JOIN pg_catalog.pg_namespace n ON n.oid = p.pronamespace
              JOIN pg_catalog.pg_language l ON l.oid = p.prolang
            WHERE upper(p.proname::text COLLATE "default") = ANY (?) AND (p.oid >= 16384 OR p.proname IN ('lo_creat',
              'lo_create', 'lo_import', 'lo_export', 'lo_unlink', 'lo_put', 'lo_from_bytea', 'lowrite', 'lo_truncate',
              'lo_truncate64', 'pg_notify', 'query_to_xml', 'query_to_xml_and_xmlschema', 'pg_import_system_collations'))""";

    private static final String VIEWS = """
            SELECT n.nspname, c.relname, pg_get_viewdef(c.oid), true
            FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
            WHERE c.relkind = 'v' AND c.oid >= 16384 AND upper(c.relname::text COLLATE "default") = ANY (?)""";

    private static final String INDIRECT_CALLS = """
            SELECT '', '.' || called, quote_ident(proname) || '()', true FROM (
              SELECT o.oprname::text COLLATE "default" AS called, p.proname
              FROM pg_catalog.pg_operator o JOIN pg_catalog.pg_proc p ON p.oid = o.oprcode WHERE o.oid >= 16384
              UNION SELECT upper(p.proname::text COLLATE "default"), p.proname
              FROM pg_catalog.pg_proc p JOIN pg_catalog.pg_type t ON t.oid = p.proargtypes[0]
              WHERE p.oid >= 16384 AND t.typtype IN ('c', 'p')) calls
            WHERE called = ANY (?)""";

    private final String database;

    PostgresCatalog(String database) {
        this.database = database;
    }

    static String hashable(String expression, String type) {
        return UNHASHABLE.contains(type.startsWith("_") ? type.substring(1) : type)
                ? "(" + expression + ")::text"
                : expression;
    }

    @Override
    public Resolved resolve(Db db, String writtenName, boolean pin) throws SQLException {
        String touch = pin ? "(SELECT 1 FROM ONLY " + writtenName + " WHERE false)" : "1";
        record Found(Resolved table, @Nullable String doubtedRow) {}
        List<Found> found = db.list(Sql.bound(RESOLVE.formatted(BeforeImageHook.SETTING, touch), writtenName), row -> {
            if (!row.getString(4).equals(database)) {
                throw Refusal.otherDatabase(row.getString(4), database);
            }
            if (row.getString(5).equals("replica")) {
                throw new Refusal("this session runs without foreign keys", "Reset session_replication_role.");
            }
            return new Found(
                    new Resolved(
                            new TableName(row.getString(1), row.getString(2)), row.getString(3), row.getBoolean(9)),
                    row.getString(8));
        });
        if (found.isEmpty() || isSuperseded(db, found.get(0).doubtedRow())) {
            throw new Refusal(
                    writtenName + " was created or altered after this transaction's snapshot",
                    "Start a new local transaction.");
        }
        return found.get(0).table();
    }

    /** The catalog is read under the transaction's snapshot, but triggers and cascades act as they are now. */
    private static boolean isSuperseded(Db db, @Nullable String classRow) throws SQLException {
        return classRow != null
                && db.one(
                        Sql.bound(
                                "SELECT currtid2('pg_catalog.pg_class', seen) <> seen FROM CAST(?::text AS tid) seen",
                                classRow),
                        row -> row.getBoolean(1));
    }

    /** The 100 ms are what the cache's lifetime leaves of a second. */
    @Override
    public boolean isCurrent(Db db) throws SQLException {
        return db.one(
                Sql.of(
                        "SELECT current_setting('transaction_isolation') = 'read committed' OR clock_timestamp() < now() + interval '100 ms'"),
                row -> row.getBoolean(1));
    }

    @Override
    public @Nullable Table load(Db db, TableName name) throws SQLException {
        record Facts(long oid, Set<Table.Trait> traits, String obstacle, List<String> expressions) {}
        List<Facts> found = db.list(Sql.bound(TABLE, name.schema(), name.name()), row -> {
            Set<Table.Trait> traits = EnumSet.noneOf(Table.Trait.class);
            int column = 2;
            for (Table.Trait trait : List.of(
                    Table.Trait.PARTITIONED,
                    Table.Trait.INHERITED,
                    Table.Trait.OPAQUE_CONSTRAINT,
                    Table.Trait.NEVER_LOCKED,
                    Table.Trait.VIEW)) {
                if (row.getBoolean(column++)) {
                    traits.add(trait);
                }
            }
            return new Facts(row.getLong(1), traits, row.getString(7), strings(row, 8));
        });
        if (found.isEmpty()) {
            return null;
        }
        Facts facts = found.get(0);
        List<Column> columns = db.list(Sql.bound(COLUMNS, facts.oid()), PostgresCatalog::column);
        return new Table(
                name,
                columns,
                db.list(Sql.bound(KEYS, facts.oid()), row -> key(row, columns)),
                foreignKeys(db, "conrelid", name),
                facts.traits(),
                columns.stream().anyMatch(Column::isStored) ? facts.obstacle() : "has no columns",
                facts.expressions());
    }

    private static Column column(ResultSet row) throws SQLException {
        return new Column(
                row.getRow() - 1,
                row.getString(1),
                row.getString(2),
                row.getString(3),
                row.getString(4),
                PostgresValues.equality(row.getString(3), row.getBoolean(5), row.getBoolean(6)),
                row.getBoolean(7),
                true,
                row.getBoolean(9),
                Column.Filling.valueOf(row.getString(8)),
                "");
    }

    private static UniqueKey key(ResultSet row, List<Column> columns) throws SQLException {
        List<String> names = strings(row, 3);
        List<String> parts = row.getBoolean(4) ? List.of() : strings(row, 5);
        List<String> types = strings(row, 6);
        List<Column> used =
                columns.stream().filter(column -> names.contains(column.name())).toList();
        return new UniqueKey(
                row.getString(1),
                row.getBoolean(2),
                used.isEmpty() ? columns.subList(0, 1) : used,
                IntStream.range(0, parts.size())
                        .mapToObj(i -> hashable(parts.get(i), types.get(i)))
                        .toList(),
                row.getString(7),
                row.getBoolean(8),
                row.getBoolean(9));
    }

    @Override
    public List<String> triggers(Db db, TableName table) throws SQLException {
        return triggers(db, table, "tgtype & 28 <> 0");
    }

    @Override
    public boolean changesInsertedRows(Db db, TableName table) throws SQLException {
        return !triggers(db, table, "tgtype & 7 = 7").isEmpty();
    }

    private static List<String> triggers(Db db, TableName table, String kind) throws SQLException {
        return db.list(Sql.bound(TRIGGERS.formatted(kind, OID), table.schema(), table.name()), row -> row.getString(1));
    }

    @Override
    public List<ForeignKey> referencing(Db db, TableName table) throws SQLException {
        return foreignKeys(db, "confrelid", table);
    }

    private static List<ForeignKey> foreignKeys(Db db, String side, TableName table) throws SQLException {
        return db.list(
                Sql.bound(FOREIGN_KEYS.formatted(side, OID), table.schema(), table.name()),
                row -> new ForeignKey(
                        row.getString(1),
                        new TableName(row.getString(2), row.getString(3)),
                        strings(row, 4),
                        new TableName(row.getString(5), row.getString(6)),
                        strings(row, 7),
                        rule(row.getString(8)),
                        rule(row.getString(9))));
    }

    private static ForeignKey.Rule rule(String code) {
        return switch (code) {
            case "c" -> ForeignKey.Rule.CASCADE;
            case "n" -> ForeignKey.Rule.SET_NULL;
            case "d" -> ForeignKey.Rule.SET_OTHER;
            default -> ForeignKey.Rule.RESTRICT;
        };
    }

    @Override
    public List<Definition> routines(Db db, List<String> names) throws SQLException {
        return definitions(db, ROUTINES, names);
    }

    @Override
    public List<Definition> views(Db db, List<String> names) throws SQLException {
        return definitions(db, VIEWS, names);
    }

    @Override
    public List<Definition> indirectCalls(Db db, List<String> names) throws SQLException {
        return definitions(db, INDIRECT_CALLS, names);
    }

    private static List<Definition> definitions(Db db, String query, List<String> names) throws SQLException {
        return db.list(Sql.bound(query, (Object) names.toArray(String[]::new)), Definition::read);
    }

    private static List<String> strings(ResultSet row, int column) throws SQLException {
        return List.of((String[]) row.getArray(column).getArray());
    }
}
