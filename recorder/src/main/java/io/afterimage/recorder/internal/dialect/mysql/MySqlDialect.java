package io.afterimage.recorder.internal.dialect.mysql;

import io.afterimage.recorder.internal.capture.Capture;
import io.afterimage.recorder.internal.capture.Captured;
import io.afterimage.recorder.internal.capture.Target;
import io.afterimage.recorder.internal.catalog.Catalog;
import io.afterimage.recorder.internal.catalog.RowStore;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.dialect.Dialect;
import io.afterimage.recorder.internal.sql.Command;
import io.afterimage.recorder.internal.sql.Refusal;
import io.afterimage.recorder.internal.sql.Span;
import io.afterimage.recorder.internal.sql.Sql;
import io.afterimage.recorder.internal.sql.Syntax;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

public final class MySqlDialect implements Dialect {
    /** An explicit limit overrides a session's sql_select_limit, which would cut our results short. */
    static final String NO_LIMIT = " LIMIT 9223372036854775807";

    private static final Set<Habit> HABITS =
            Set.of(Habit.KEEPS_LOCKS_PAST_SAVEPOINT, Habit.ASKS_SERVER_FOR_AUTO_COMMIT, Habit.CONFIRMS_GUESSES);
    private static final int AMBIGUOUS_COLUMN = 1052;
    private static final int ASSIGNED_TWICE = 4140;

    /** Lenient enough to take back any value that a column can hold. The undo reads its rows again to be sure. */
    private static final Map<String, String> PHASE_TWO = Map.of(
            "sql_mode",
            "CONCAT(IF(FIND_IN_SET('NO_BACKSLASH_ESCAPES', @@sql_mode), 'NO_BACKSLASH_ESCAPES,ALLOW_INVALID_DATES',"
                    + " 'ALLOW_INVALID_DATES'), ',NO_AUTO_VALUE_ON_ZERO')",
            "time_zone",
            "'+00:00'",
            "foreign_key_checks",
            "1",
            "unique_checks",
            "1",
            "sql_safe_updates",
            "0",
            "sql_select_limit",
            "DEFAULT");

    public static final class Detector implements Provider {

        @Override
        public @Nullable Dialect detect(Db db) throws SQLException {
            if (!Set.of("MariaDB", "MySQL")
                    .contains(db.connection().getMetaData().getDatabaseProductName())) {
                return null;
            }
            return db.one(Sql.of("SELECT DATABASE(), VERSION(), @@lower_case_table_names LIMIT 1"), row -> {
                String version = row.getString(2);
                boolean mariaDb = version.contains("MariaDB");
                String[] numbers = version.split("[.-]", 3);
                if (Integer.parseInt(numbers[0]) * 100 + Integer.parseInt(numbers[1]) < (mariaDb ? 1006 : 800)) {
                    throw new Refusal("server " + version + " is too old", "Use MariaDB 10.6, MySQL 8 or later.");
                }
                if (row.getString(1) == null) {
                    throw new Refusal(
                            "the connection has no default database for the undo table", "Name one in its URL.");
                }
                return new MySqlDialect(mariaDb, row.getString(1), row.getInt(3) != 0);
            });
        }
    }

    private final Syntax syntax;
    private final String home;
    private final MySqlCatalog catalog;
    private final MySqlStore store;

    private MySqlDialect(boolean mariaDb, String home, boolean foldsNames) {
        this.syntax = new Syntax(mariaDb ? Syntax.Family.MARIADB : Syntax.Family.MYSQL, true, false);
        this.home = home;
        this.catalog = new MySqlCatalog(syntax, home, foldsNames);
        this.store = new MySqlStore(home);
    }

    @Override
    public boolean has(Habit habit) {
        return HABITS.contains(habit);
    }

    @Override
    public Syntax syntax() {
        return syntax;
    }

    @Override
    public Syntax sessionSyntax(Db db) throws SQLException {
        String mode = db.one(Sql.of("SELECT @@sql_mode LIMIT 1"), row -> String.valueOf(row.getString(1)));
        return new Syntax(syntax.family(), !mode.contains("NO_BACKSLASH_ESCAPES"), mode.contains("ANSI_QUOTES"));
    }

    @Override
    public void checkSeveralStatements(Db db) throws SQLException {
        db.execute("DO 0; DO 0");
    }

    @Override
    public Catalog catalog() {
        return catalog;
    }

    @Override
    public RowStore store() {
        return store;
    }

    @Override
    public String schemaName(String schema) {
        return schema.isEmpty() ? home : schema;
    }

    @Override
    public String homeSchema() {
        return "";
    }

    @Override
    public String ddlFile() {
        return "mysql.sql";
    }

    @Override
    public String homeName() {
        return home;
    }

    @Override
    public String byPrimaryKey(String table) {
        return table + " FORCE INDEX (PRIMARY)";
    }

    @Override
    public String deleteByPrimaryKey(String table) {
        return "DELETE " + table + " FROM " + byPrimaryKey(table);
    }

    /** Reading committed rows takes no gap locks, which would stand in the way of other branches' undo rows. */
    @Override
    public Restorer beginPhaseTwo(Db db) throws SQLException {
        StringJoiner set = new StringJoiner(", ", "SET ", "");
        StringJoiner reset = new StringJoiner(", ", "SET ", "");
        Map<String, String> settings = new TreeMap<>(PHASE_TWO);
        String seconds = db.isHurried() ? "1" : "10";
        settings.put("innodb_lock_wait_timeout", seconds);
        settings.put("lock_wait_timeout", seconds);
        settings.forEach((name, value) -> {
            set.add("@afterimage_" + name + " = @@" + name + ", @@session." + name + " = " + value);
            reset.add("@@session." + name + " = @afterimage_" + name);
        });
        db.executeAll(List.of("SET TRANSACTION ISOLATION LEVEL READ COMMITTED", set.toString()));
        return () -> db.execute(reset.toString());
    }

    @Override
    public List<Target> targets(Capture capture, Command.Write write) throws SQLException {
        return write instanceof Command.Change change
                        && (change.refs().size() > 1 || !change.named().isEmpty())
                ? JoinTargets.of(capture, change)
                : Dialect.super.targets(capture, write);
    }

    @Override
    public List<Captured> write(Capture capture, Command.Write write, List<Target> targets) throws SQLException {
        try {
            return record(capture, write, targets);
        } catch (SQLException e) {
            // These two come of the assignments that recording adds.
            if (e.getErrorCode() == ASSIGNED_TWICE) {
                throw new Refusal(
                        "SIMULTANEOUS_ASSIGNMENT hides the rows that it changes", "Take that out of sql_mode.");
            }
            Span name = write.target().name();
            if (e.getErrorCode() == AMBIGUOUS_COLUMN
                    && write instanceof Command.Insert insert
                    && !insert.assignments().isEmpty()
                    && insert.source().mentionsName(name.name(name.size() - 1))) {
                throw new Refusal(
                        "a column could be of the table that it reads or of the one that it writes",
                        "Give the table an alias in the query, and qualify its columns.");
            }
            throw e;
        }
    }

    private List<Captured> record(Capture capture, Command.Write write, List<Target> targets) throws SQLException {
        if (write instanceof Command.Insert insert) {
            return List.of(new MySqlInsert(capture, insert, targets.get(0)).write());
        }
        if (write instanceof Command.Change change) {
            return List.of(new MySqlChange(capture, catalog, change, targets).write());
        }
        throw new Refusal("this database has no MERGE", "Use INSERT ... ON DUPLICATE KEY UPDATE.");
    }
}
