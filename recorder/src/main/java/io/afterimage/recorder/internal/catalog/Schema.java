package io.afterimage.recorder.internal.catalog;

import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.model.ForeignKey;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.spi.TableName;
import io.afterimage.recorder.internal.sql.Refusal;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The tables of one database as one piece of work sees them. Not thread-safe. */
public final class Schema {
    private final Db db;
    private final Catalog catalog;
    private final RowStore store;
    private final SchemaCache cache;
    private final Map<String, Table> resolved = new HashMap<>();
    private final Map<TableName, Table> pinned = new HashMap<>();
    private @Nullable SchemaCache learner;

    public Schema(Db db, Catalog catalog, RowStore store, SchemaCache cache) {
        this.db = db;
        this.catalog = catalog;
        this.store = store;
        this.cache = cache;
    }

    public Db db() {
        return db;
    }

    public RowStore store() {
        return store;
    }

    /** The table that a statement names, with the columns it has now and will keep until the transaction ends. */
    public Table resolve(String writtenName) throws SQLException {
        Table table = resolved.get(writtenName);
        if (table == null) {
            Table found = lookUp(writtenName, true);
            table = pinned.computeIfAbsent(found.name(), name -> found);
            resolved.put(writtenName, table);
        }
        return table;
    }

    public Table resolve(TableName name) throws SQLException {
        Table table = pinned.get(name);
        return table != null ? table : resolve(store.quote(name));
    }

    /** Like {@link #resolve(String)} for a table that the user may not be allowed to read. */
    public Table glance(String writtenName) throws SQLException {
        return lookUp(writtenName, false);
    }

    /** A table whose rows are not read, such as the parent of a foreign key. */
    public @Nullable Table describe(TableName name) throws SQLException {
        SchemaCache.Versioned known = known(each -> each.tables.getIfPresent(name));
        return known != null ? known.table() : load(name, "");
    }

    public List<String> triggers(Table table) throws SQLException {
        List<String> triggers = known(each -> each.triggers.getIfPresent(table.name()));
        if (triggers == null) {
            triggers = catalog.triggers(db, table.name());
            learner().triggers.put(table.name(), triggers);
        }
        return triggers;
    }

    public boolean changesInsertedRows(Table table) throws SQLException {
        return !triggers(table).isEmpty() && catalog.changesInsertedRows(db, table.name());
    }

    public List<ForeignKey> referencing(Table table) throws SQLException {
        List<ForeignKey> keys = known(each -> each.referencing.getIfPresent(table.name()));
        if (keys == null) {
            keys = catalog.referencing(db, table.name());
            learner().referencing.put(table.name(), keys);
        }
        return keys;
    }

    private <T> @Nullable T known(Function<SchemaCache, @Nullable T> question) {
        T shared = question.apply(cache);
        return shared != null || learner == null ? shared : question.apply(learner);
    }

    /** Where answers are kept: with everyone's, unless they come from an old snapshot. */
    private SchemaCache learner() throws SQLException {
        if (learner == null) {
            learner = catalog.isCurrent(db) ? cache : new SchemaCache();
        }
        return learner;
    }

    /** Makes the next question about the table's triggers or children go to the database. */
    public void doubt(TableName name) {
        cache.triggers.invalidate(name);
        cache.referencing.invalidate(name);
    }

    /** After a statement that may have changed what names mean, or a rollback that let go of the tables. */
    public void forgetNames() {
        resolved.clear();
        pinned.clear();
    }

    private Table lookUp(String writtenName, boolean pin) throws SQLException {
        Catalog.Resolved found = catalog.resolve(db, writtenName, pin);
        SchemaCache.Versioned known = cache.tables.getIfPresent(found.name());
        if (known != null && known.version().equals(found.version())) {
            return known.table();
        }
        doubt(found.name());
        Table table = load(found.name(), found.version());
        if (table == null) {
            throw new Refusal(
                    "the catalog does not describe " + found.name(),
                    "Write to a permanent table that this user may read.");
        }
        return table;
    }

    private @Nullable Table load(TableName name, String version) throws SQLException {
        Table table = catalog.load(db, name);
        if (table != null) {
            learner().tables.put(name, new SchemaCache.Versioned(table, version));
        }
        return table;
    }
}
