package io.afterimage.systemtests.recorder;

import io.afterimage.testsupport.Database;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.Collectors;

/** Steps of every kind of statement that a dialect records. Their effect does not depend on the planner's choices. */
final class RandomStatements {
    private final List<RandomTable> tables;
    private final Database database;
    private final Dice dice;

    /** The greatest value for each parameter of the statement being made. */
    private final List<Integer> parameters = new ArrayList<>();

    private RandomTable table;
    private RandomTable other;

    RandomStatements(List<RandomTable> tables, Database database, Dice dice) {
        this.tables = tables;
        this.database = database;
        this.dice = dice;
    }

    String next(boolean mayBatch) {
        parameters.clear();
        table = dice.pick(tables);
        other = dice.pick(tables);
        String sql = switch (dice.between(0, 9)) {
            case 0, 1, 2 -> "UPDATE " + table.name + " SET " + assignments() + " WHERE " + predicate(2);
            case 3, 4 -> "DELETE FROM " + table.name + " WHERE " + predicate(2);
            case 5 -> insert();
            case 6 -> insertSelect();
            default -> database.isPostgresql() ? postgresql() : database.isMysqlFamily() ? mysql() : h2();
        };
        if (sql.contains(" RETURNING ")) {
            return "query " + sql + values();
        }
        if (parameters.isEmpty()) {
            return dice.pick("plain ", "plain-update ", "update ") + sql;
        }
        // MariaDB's driver sends such a batch in a bulk form that the server rejects, so there is nothing to compare
        // with.
        boolean driverFails = database == Database.MARIADB && sql.startsWith("INSERT") && sql.contains("SELECT");
        if (mayBatch && dice.oneIn(4) && !driverFails) {
            return "batch " + sql + values() + values() + values();
        }
        return dice.pick("update ", "update ", "execute ", "large ") + sql + values();
    }

    private String values() {
        return parameters.isEmpty()
                ? ""
                : parameters.stream()
                        .map(most -> Integer.toString(dice.between(1, most)))
                        .collect(Collectors.joining(", ", " <- ", ""));
    }

    /** A literal or a parameter. */
    private String number(int most) {
        if (dice.oneIn(2)) {
            return Integer.toString(dice.between(1, most));
        }
        parameters.add(most);
        return "?";
    }

    private String assignments() {
        return switch (dice.between(0, 7)) {
            case 0 -> "n = n + 10 * " + number(3);
            case 1 -> "id = id + 100 * " + number(3);
            case 2 -> "u = " + dice.pick("NULL", "u + 100", "-u");
            case 3 -> "ref = " + table.reference();
            case 4 -> "u = u, " + typedAssignment();
            case 5 -> "ref = " + table.reference() + ", " + typedAssignment();
            default -> typedAssignment();
        };
    }

    private String typedAssignment() {
        int column = dice.between(0, table.types.size() - 1);
        return "c" + column + " = " + table.types.get(column).literal(dice);
    }

    private String predicate(int depth) {
        return switch (dice.between(0, depth == 0 ? 5 : 9)) {
            case 0, 1 -> "id = " + number(8);
            case 2 -> "n " + dice.pick("<", ">=", "<>") + " " + number(3);
            case 3 -> "id IN (" + number(8) + ", " + number(8) + ")";
            case 4 -> "id BETWEEN " + number(4) + " AND " + number(9);
            case 5 -> dice.pick("c0", "u", "ref") + dice.pick(" IS NULL", " IS NOT NULL");
            case 6 -> predicate(depth - 1) + " OR " + predicate(depth - 1);
            case 7 -> "(" + predicate(depth - 1) + ") AND " + predicate(depth - 1);
            case 8 -> "NOT (" + predicate(depth - 1) + ")";
            // DISTINCT makes MySQL accept a sub-query on the table being written.
            default ->
                "id IN (SELECT k FROM (SELECT DISTINCT id AS k FROM " + other.name + " WHERE n < " + number(4) + ") s)";
        };
    }

    private String insert() {
        return "INSERT INTO " + table.target() + " VALUES " + rows(40);
    }

    private String rows(int mostId) {
        StringJoiner rows = new StringJoiner(", ");
        for (int count = dice.between(1, 3); count > 0; count--) {
            rows.add(table.row(number(mostId), Integer.toString(dice.between(1, mostId))));
        }
        return rows.toString();
    }

    private String insertSelect() {
        return "INSERT INTO " + table.target() + " SELECT id + 1000 * " + number(9) + ", n, NULL, ref, "
                + table.typedColumns() + " FROM " + table.name + " WHERE " + predicate(1);
    }

    /** Rows {@code s (k, m)} with distinct {@code k}. */
    private String source() {
        return "(SELECT id + " + number(2) + " AS k, MAX(n) AS m FROM " + other.name + " GROUP BY id) s";
    }

    private String merge() {
        return "MERGE INTO " + table.name + " t USING " + source() + " ON t.id = s.k"
                + " WHEN MATCHED AND s.m = 0 THEN DELETE WHEN MATCHED THEN UPDATE SET " + typedAssignment()
                + " WHEN NOT MATCHED THEN INSERT (id, n) VALUES (s.k, s.m)";
    }

    private String postgresql() {
        String upsert = "INSERT INTO " + table.target() + " VALUES ";
        return switch (dice.between(0, database == Database.POSTGRESQL_15 ? 5 : 6)) {
            case 0 -> upsert + rows(12) + " ON CONFLICT DO NOTHING";
            case 1 ->
                table.hasUniqueId()
                        ? upsert + rows(12) + " ON CONFLICT (id) DO UPDATE SET c0 = EXCLUDED.c0, n = " + number(9)
                        : insert() + " RETURNING id";
            case 2 ->
                "UPDATE " + table.name + " t SET " + typedAssignment() + " FROM " + source() + " WHERE t.id = s.k";
            case 3 -> "DELETE FROM " + table.name + " t USING " + source() + " WHERE t.id = s.k AND s.m > 1";
            case 4 -> "UPDATE " + table.name + " SET " + assignments() + " WHERE " + predicate(1) + " RETURNING *";
            case 5 ->
                "WITH w AS (SELECT k FROM " + source() + ") DELETE FROM " + table.name
                        + " WHERE id NOT IN (SELECT k FROM w) RETURNING id, c0";
            default -> merge();
        };
    }

    private String mysql() {
        // Twins in a table without a key may differ in other columns, so LIMIT would choose among them.
        String limit = table.key == RandomTable.Key.NONE ? "" : " ORDER BY id DESC, n LIMIT " + dice.between(1, 3);
        return switch (dice.between(0, 6)) {
            case 0 -> "INSERT IGNORE INTO " + table.target() + " VALUES " + rows(12);
            case 1 -> "REPLACE INTO " + table.target() + " VALUES " + rows(12);
            case 2 ->
                "INSERT INTO " + table.target() + " VALUES " + rows(12)
                        + " ON DUPLICATE KEY UPDATE c0 = VALUES(c0), u = NULL";
            case 3 -> "UPDATE " + table.name + " t JOIN " + source() + " ON t.id = s.k SET t." + typedAssignment();
            case 4 -> "DELETE t FROM " + table.name + " t JOIN " + source() + " ON t.id = s.k WHERE s.m > 1";
            case 5 -> "UPDATE " + table.name + " SET " + assignments() + " WHERE " + predicate(1) + limit;
            default -> "DELETE FROM " + table.name + " WHERE " + predicate(1) + limit;
        };
    }

    private String h2() {
        return table.hasUniqueId() && dice.oneIn(2)
                ? "MERGE INTO " + table.target() + " KEY (id) VALUES " + rows(12)
                : merge();
    }
}
