package io.afterimage.recorder.internal.dialect.postgresql;

import io.afterimage.recorder.internal.capture.Capture;
import io.afterimage.recorder.internal.capture.Captured;
import io.afterimage.recorder.internal.capture.Target;
import io.afterimage.recorder.internal.catalog.Catalog;
import io.afterimage.recorder.internal.catalog.RowStore;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.dialect.Dialect;
import io.afterimage.recorder.internal.spi.BranchKey;
import io.afterimage.recorder.internal.sql.Command;
import io.afterimage.recorder.internal.sql.Refusal;
import io.afterimage.recorder.internal.sql.Sql;
import io.afterimage.recorder.internal.sql.Syntax;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.sql.SQLTransientException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

public final class PostgresDialect implements Dialect {
    static final Syntax SYNTAX = new Syntax(Syntax.Family.POSTGRESQL, false, true);

    private static final int OLDEST = 14;
    private static final Set<Habit> HABITS =
            Set.of(Habit.ABORTS_ON_ERROR, Habit.LOCKS_THROUGH_SUBQUERIES, Habit.PIPELINES, Habit.CONFIRMS_GUESSES);
    /**
     * The undo table is nearly empty whenever it is analysed, and full of dead rows in between, so the planner must not choose
     * to scan it. The cost that this gives to an unavoidable scan would set off the JIT compiler.
     */
    private static final Map<String, String> PHASE_TWO = Map.of(
            "lc_monetary",
            "C",
            "IntervalStyle",
            "postgres",
            "xmloption",
            "content",
            "array_nulls",
            "on",
            "enable_seqscan",
            "off",
            "jit",
            "off");

    private static final List<String> PATIENT = phaseTwo(Map.of("lock_timeout", "10s"));

    /** Its lists of rows are short, so one plan suits them all. */
    private static final List<String> HURRIED =
            phaseTwo(Map.of("lock_timeout", "100ms", "plan_cache_mode", "force_generic_plan"));

    public static final class Detector implements Provider {

        @Override
        public @Nullable Dialect detect(Db db) throws SQLException {
            DatabaseMetaData about = db.connection().getMetaData();
            if (!about.getDatabaseProductName().equals("PostgreSQL")) {
                return null;
            }
            int version = about.getDatabaseMajorVersion();
            if (version < OLDEST) {
                throw new Refusal("PostgreSQL " + version + " is too old", "Use PostgreSQL " + OLDEST + " or later.");
            }
            Sql home = Sql.of("""
                    SELECT current_database(), coalesce(
                      (SELECT n.nspname FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
                       WHERE c.oid = to_regclass('afterimage_undo_log')), current_schema(), 'public'),
                      has_function_privilege('pg_catalog.pg_advisory_xact_lock(bigint)', 'EXECUTE')""");
            return db.one(
                    home, row -> new PostgresDialect(version, row.getString(1), row.getString(2), row.getBoolean(3)));
        }
    }

    private final int version;
    private final String database;
    private final String homeSchema;
    private final PostgresCatalog catalog;
    private final PostgresStore store = new PostgresStore();

    private final boolean mayLock;

    private PostgresDialect(int version, String database, String homeSchema, boolean mayLock) {
        this.mayLock = mayLock;
        this.version = version;
        this.database = database;
        this.homeSchema = homeSchema;
        this.catalog = new PostgresCatalog(database);
    }

    @Override
    public boolean has(Habit habit) {
        return habit == Habit.LOCKS_ITS_BRANCH ? mayLock : HABITS.contains(habit);
    }

    @Override
    public Syntax syntax() {
        return SYNTAX;
    }

    @Override
    public Syntax sessionSyntax(Db db) throws SQLException {
        boolean backslashes = db.one(
                Sql.of("SHOW standard_conforming_strings"),
                row -> row.getString(1).equals("off"));
        return new Syntax(Syntax.Family.POSTGRESQL, backslashes, true);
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
    public String homeSchema() {
        return homeSchema;
    }

    @Override
    public String ddlFile() {
        return "postgresql.sql";
    }

    @Override
    public String homeName() {
        return database + "." + homeSchema;
    }

    @Override
    public Restorer beginPhaseTwo(Db db) throws SQLException {
        db.sendAhead(db.isHurried() ? HURRIED : PATIENT);
        return () -> {};
    }

    private static List<String> phaseTwo(Map<String, String> more) {
        StringJoiner settings = new StringJoiner(", ", "SELECT ", "");
        for (Map<String, String> some : List.of(PHASE_TWO, more)) {
            some.forEach((name, value) -> settings.add("pg_catalog.set_config('" + name + "', '" + value + "', true)"));
        }
        return List.of(
                "SET TRANSACTION ISOLATION LEVEL READ COMMITTED", "SET CONSTRAINTS ALL DEFERRED", settings.toString());
    }

    /** Arrays keep the text the same for any number of keys. A join with them might read the whole index. */
    @Override
    public Sql undoRowsOf(Collection<BranchKey> branches) {
        return Sql.of("part = 0 AND xid")
                .add(isOneOf(branches.stream().map(BranchKey::xid).toList()))
                .add(" AND xid || ' ' || branch_id")
                .add(isOneOf(branches.stream()
                        .map(branch -> branch.xid() + " " + branch.branchId())
                        .toList()));
    }

    @Override
    public Sql isOneOf(List<String> texts) {
        return Sql.of(" = ANY (").value(texts.toArray(String[]::new)).add("::text[])");
    }

    /** The lock is visible to every user, also to one who may not take it. */
    @Override
    public void awaitBranch(Db db, long branchId) throws SQLException {
        if (mayLock) {
            db.update(Sql.bound("SELECT pg_catalog.pg_advisory_xact_lock(?)", branchId));
        } else if (db.one(
                Sql.bound(
                        "SELECT EXISTS (SELECT FROM pg_catalog.pg_locks WHERE locktype = 'advisory' AND objsubid = 1 AND classid::int8 = ? AND objid::int8 = ?)",
                        branchId >>> 32,
                        branchId & 0xffffffffL),
                row -> row.getBoolean(1))) {
            throw new SQLTransientException("The branch's local commit is still under way", "40001");
        }
    }

    @Override
    public List<Captured> write(Capture capture, Command.Write write, List<Target> targets) throws SQLException {
        if (write instanceof Command.Merge && version < 17) {
            throw new Refusal(
                    "MERGE cannot return its rows before PostgreSQL 17",
                    "Use INSERT ... ON CONFLICT, UPDATE and DELETE.");
        }
        return List.of(new PostgresWriter(mayLock ? capture : capture.in(0), write, targets.get(0)).write());
    }
}
