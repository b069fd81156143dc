package io.afterimage.recorder.internal.dialect.h2;

import io.afterimage.recorder.internal.capture.Capture;
import io.afterimage.recorder.internal.capture.Captured;
import io.afterimage.recorder.internal.capture.Effect;
import io.afterimage.recorder.internal.capture.Target;
import io.afterimage.recorder.internal.catalog.Catalog;
import io.afterimage.recorder.internal.catalog.RowStore;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.dialect.Dialect;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.sql.Command;
import io.afterimage.recorder.internal.sql.Refusal;
import io.afterimage.recorder.internal.sql.Sql;
import io.afterimage.recorder.internal.sql.Syntax;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

public final class H2Dialect implements Dialect {
    private static final Syntax SYNTAX = new Syntax(Syntax.Family.H2, false, true);

    public static final class Detector implements Provider {

        @Override
        public @Nullable Dialect detect(Db db) throws SQLException {
            DatabaseMetaData about = db.connection().getMetaData();
            if (!about.getDatabaseProductName().equals("H2")) {
                return null;
            }
            if (about.getDatabaseMajorVersion() * 100 + about.getDatabaseMinorVersion() < 202) {
                throw new Refusal("H2 " + about.getDatabaseProductVersion() + " is too old", "Use H2 2.2 or later.");
            }
            Sql home = Sql.of("SELECT CURRENT_CATALOG, CURRENT_SCHEMA,"
                    + " (SELECT SETTING_VALUE FROM INFORMATION_SCHEMA.SETTINGS WHERE SETTING_NAME = 'COLLATION')");
            return db.one(
                    home, row -> new H2Dialect(row.getString(1), row.getString(2), new H2Equality(row.getString(3))));
        }
    }

    private final String database;
    private final String homeSchema;
    private final H2Catalog catalog;
    private final H2Store store;

    private H2Dialect(String database, String homeSchema, H2Equality equality) {
        this.database = database;
        this.homeSchema = homeSchema;
        this.catalog = new H2Catalog(database, equality);
        this.store = new H2Store(equality);
    }

    @Override
    public boolean has(Habit habit) {
        return habit == Habit.REPORTS_FIRST_RESULT_ONLY;
    }

    @Override
    public Syntax syntax() {
        return SYNTAX;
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
        return "h2.sql";
    }

    @Override
    public String homeName() {
        return database + "." + homeSchema;
    }

    @Override
    public Restorer beginPhaseTwo(Db db) throws SQLException {
        Connection connection = db.connection();
        int isolation = connection.getTransactionIsolation();
        if (isolation == Connection.TRANSACTION_READ_COMMITTED) {
            return () -> {};
        }
        connection.setTransactionIsolation(Connection.TRANSACTION_READ_COMMITTED);
        return () -> connection.setTransactionIsolation(isolation);
    }

    @Override
    public List<Target> targets(Capture capture, Command.Write write) throws SQLException {
        if (write instanceof Command.Insert && write.verb().equals("MERGE")) {
            Table table = capture.table(write.target());
            return List.of(new Target(write.target(), table, new Effect(false, Set.copyOf(table.columns()))));
        }
        return Dialect.super.targets(capture, write);
    }

    @Override
    public List<Captured> write(Capture capture, Command.Write write, List<Target> targets) throws SQLException {
        H2Writer writer = new H2Writer(capture, targets.get(0));
        if (write instanceof Command.Merge merge) {
            return List.of(new H2Merge(capture, targets.get(0), writer).using(merge));
        }
        if (write instanceof Command.Change change && change.joined().isEmpty()) {
            return List.of(writer.change(change));
        }
        if (write instanceof Command.Insert insert
                && !insert.mayDelete()
                && insert.assignments().isEmpty()) {
            return insert.verb().equals("MERGE")
                    ? new H2Merge(capture, targets.get(0), writer).byKey(insert)
                    : List.of(writer.insert(Sql.of(insert.text())));
        }
        throw new Refusal("H2 runs this form only to imitate another database", "Use MERGE instead.");
    }
}
