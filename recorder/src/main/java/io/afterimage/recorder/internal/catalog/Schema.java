package io.afterimage.recorder.internal.catalog;

import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.model.ForeignKey;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.spi.TableName;
import io.afterimage.recorder.internal.sql.Refusal;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The tables of one database as one piece of work sees them. Not thread-safe.
 *
 * <p>Asking the catalog before every statement costs more than the statement. So the first table may be guessed from what
 * its name meant a moment ago, and the dialect then proves the guess with its own queries. Nothing is recorded on a guess
 * that has not been confirmed.
 */
public final class Schema {
    private record Guess(String writtenName, Catalog.Resolved resolved) {}

    private final Db db;
    private final Catalog catalog;
    private final RowStore store;
    private final SchemaCache cache;
    private final Map<String, Table> resolved = new HashMap<>();
    private final Map<TableName, Table> pinned = new HashMap<>();
    private final IdentityHashMap<Table, Catalog.Resolved> versions = new IdentityHashMap<>(4);
    private @Nullable SchemaCache own;
    private @Nullable Boolean current;
    private boolean doubting;
    private boolean mayGuess;
    private @Nullable Guess guess;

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
            Table guessed = mayGuess ? guess(writtenName) : null;
            Table found = guessed != null ? guessed : lookUp(writtenName, true);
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
        mayGuess = false;
        return lookUp(writtenName, false);
    }

    /** A table whose rows are not read, such as the parent of a foreign key. */
    public @Nullable Table describe(TableName name) throws SQLException {
        SchemaCache.Versioned known = cache.tables.peek(name);
        known = known == null && own != null ? own.tables.peek(name) : known;
        return known != null ? known.table() : load(new Catalog.Resolved(name, "", false));
    }

    public List<String> triggers(Table table) throws SQLException {
        Catalog.Resolved key = versionOf(table);
        List<String> triggers = known(each -> each.triggers.get(key), !doubting || key.coversTriggers());
        if (triggers == null) {
            triggers = catalog.triggers(db, table.name());
            (doubting && !key.coversTriggers() ? own() : learner()).triggers.put(key, triggers);
        }
        return triggers;
    }

    public boolean changesInsertedRows(Table table) throws SQLException {
        return !triggers(table).isEmpty() && catalog.changesInsertedRows(db, table.name());
    }

    public List<ForeignKey> referencing(Table table) throws SQLException {
        Catalog.Resolved key = versionOf(table);
        List<ForeignKey> keys = known(each -> each.referencing.get(key), !doubting);
        if (keys == null) {
            keys = catalog.referencing(db, table.name());
            (doubting ? own() : learner()).referencing.put(key, keys);
        }
        return keys;
    }

    /** From now on, what others have learnt of triggers and children counts only if it is sure to be true still. */
    public void doubt() {
        doubting = true;
    }

    /** After a statement that may have changed what names mean, or a rollback that let go of the tables. */
    public void forgetNames() {
        resolved.clear();
        pinned.clear();
    }

    /** Lets the next table be guessed. The caller must be able to take back all that follows. */
    public void allowGuess() {
        mayGuess = true;
    }

    /** The name whose meaning is not yet confirmed. */
    public @Nullable String guessedName() {
        return guess == null ? null : guess.writtenName();
    }

    /** Asks the catalog, if there is a guess. */
    public void confirm() throws SQLException {
        if (guess != null) {
            confirm(catalog.resolve(db, guess.writtenName(), true));
        }
    }

    public void confirm(Catalog.Resolved found) throws WrongGuess {
        if (guess != null && !guess.resolved().equals(found)) {
            throw new WrongGuess();
        }
        guess = null;
    }

    /** A witness is a text that the database gives again only while the table and the session are unchanged. */
    public void confirmBy(String witness) throws SQLException {
        Guess open = guess;
        if (open != null && !open.resolved().equals(cache.witnesses.getIfPresent(witness))) {
            confirm();
            cache.witnesses.put(witness, open.resolved());
        }
        guess = null;
    }

    /** After an error that may be the guess's fault, and might come again. */
    public void stopGuessing() {
        if (guess != null) {
            cache.stopGuessing(guess.writtenName());
        }
    }

    /** Only a plain table with a key is guessed, so that a wrong guess has no effect but on its own rows. */
    private @Nullable Table guess(String writtenName) throws SQLException {
        mayGuess = false;
        SchemaCache.Versioned likely = cache.likelyMeaning(writtenName);
        if (likely == null || !likely.table().isPlain()) {
            return null;
        }
        versions.put(likely.table(), likely.resolved());
        if (!triggers(likely.table()).isEmpty()) {
            return null;
        }
        guess = new Guess(writtenName, likely.resolved());
        return likely.table();
    }

    private Catalog.Resolved versionOf(Table table) {
        return versions.computeIfAbsent(table, any -> new Catalog.Resolved(table.name(), "", false));
    }

    private <T> @Nullable T known(Function<SchemaCache, @Nullable T> question, boolean trustOthers) {
        T mine = own == null ? null : question.apply(own);
        return mine != null || !trustOthers ? mine : question.apply(cache);
    }

    /** Where answers are kept: with everyone's, unless they come from an old snapshot. */
    private SchemaCache learner() throws SQLException {
        if (current == null) {
            current = catalog.isCurrent(db);
        }
        return current ? cache : own();
    }

    private SchemaCache own() {
        own = own == null ? new SchemaCache() : own;
        return own;
    }

    private Table lookUp(String writtenName, boolean pin) throws SQLException {
        Catalog.Resolved found = catalog.resolve(db, writtenName, pin);
        cache.noteMeaning(writtenName, found.name());
        SchemaCache.Versioned known = cache.tables.get(found.name());
        if (known != null && known.resolved().equals(found)) {
            versions.put(known.table(), known.resolved());
            return known.table();
        }
        Table table = load(found);
        if (table == null) {
            throw new Refusal(
                    "the catalog does not describe " + found.name(),
                    "Write to a permanent table that this user may read.");
        }
        return table;
    }

    private @Nullable Table load(Catalog.Resolved found) throws SQLException {
        Table table = catalog.load(db, found.name());
        if (table != null) {
            versions.put(table, found);
            learner().tables.put(found.name(), new SchemaCache.Versioned(table, found));
        }
        return table;
    }
}
