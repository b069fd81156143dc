package io.afterimage.recorder.internal;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.protobuf.ByteString;
import io.afterimage.recorder.internal.branch.LocalTransaction;
import io.afterimage.recorder.internal.branch.OwnWork;
import io.afterimage.recorder.internal.branch.RecordedDatabase;
import io.afterimage.recorder.internal.branch.SpareConnections;
import io.afterimage.recorder.internal.capture.NameList;
import io.afterimage.recorder.internal.catalog.RowStore;
import io.afterimage.recorder.internal.db.Caller;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.dialect.Dialect;
import io.afterimage.recorder.internal.jdbc.RecordingConnection;
import io.afterimage.recorder.internal.jdbc.RecordingDataSource;
import io.afterimage.recorder.internal.spi.BranchKey;
import io.afterimage.recorder.internal.spi.ConnectionSource;
import io.afterimage.recorder.internal.spi.Inspection;
import io.afterimage.recorder.internal.spi.Resolution;
import io.afterimage.recorder.internal.spi.Resource;
import io.afterimage.recorder.internal.spi.ResourceSettings;
import io.afterimage.recorder.internal.spi.Scope;
import io.afterimage.recorder.internal.spi.UndoOutcome;
import io.afterimage.recorder.internal.sql.Refusal;
import io.afterimage.recorder.internal.undo.BranchUndo;
import io.afterimage.recorder.internal.undo.Inspector;
import io.afterimage.recorder.internal.undo.JointUndo;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** The recorder of one resource. Thread-safe. */
public final class Recorder implements Resource, RecordedDatabase.Source {
    private static final System.Logger LOG = System.getLogger(Recorder.class.getName());

    private static final int MOST_BLOCKED = 10_000;

    @FunctionalInterface
    private interface Job<T> {
        T run(RecordedDatabase database, Db db) throws SQLException;
    }

    private final ResourceSettings settings;
    private final Supplier<@Nullable Scope> scopes;
    private final SpareConnections spares;
    private final NameList unrecorded;
    private final AtomicReference<@Nullable RecordedDatabase> database = new AtomicReference<>();

    /** A blocked branch is tried again and again, and will most likely be blocked again. */
    private final Set<BranchKey> blocked = Collections.newSetFromMap(Caffeine.newBuilder()
            .executor(Runnable::run)
            .maximumSize(MOST_BLOCKED)
            .<BranchKey, Boolean>build()
            .asMap());

    private volatile boolean prepared;

    private Recorder(ResourceSettings settings, ConnectionSource connections, Supplier<@Nullable Scope> scopes) {
        this.settings = settings;
        this.scopes = scopes;
        this.spares = new SpareConnections(connections);
        this.unrecorded = new NameList(settings.unrecordedTables());
    }

    /** The supplier gives the calling thread's scope, or null outside any. */
    public static Resource open(
            ResourceSettings settings, ConnectionSource connections, Supplier<@Nullable Scope> scopes) {
        return new Recorder(settings, connections, scopes);
    }

    @Override
    public String name() {
        return settings.name();
    }

    @Override
    public Connection record(Connection connection) {
        return RecordingConnection.isRecording(connection)
                ? connection
                : RecordingConnection.of(
                        new LocalTransaction(name(), connection, scopes), this, spares, settings.limits());
    }

    @Override
    public DataSource record(DataSource pool, Executor executor) {
        spares.shareWithApplication(executor);
        return new RecordingDataSource(pool, this::prepareOnce, this::record);
    }

    /** Before the application holds a connection: afterwards the pool may have no second one for this. */
    private void prepareOnce() throws SQLException {
        if (!prepared) {
            try {
                withConnection(true, (found, db) -> found);
            } catch (Refusal refusal) {
                LOG.log(System.Logger.Level.DEBUG, "Resource {0} cannot record yet: {1}", name(), refusal.getMessage());
            }
            prepared = true;
        }
    }

    @Override
    public RecordedDatabase get() throws SQLException {
        RecordedDatabase known = database.get();
        return known != null ? known : withConnection(false, (found, db) -> found);
    }

    @Override
    public void ensureUndoTable(@Nullable Connection idle) throws SQLException {
        if (idle == null) {
            withConnection(true, (found, db) -> found);
        } else {
            inAutoCommit(idle, true, (found, db) -> found);
        }
    }

    @Override
    public UndoOutcome undo(BranchKey branch) throws SQLException {
        Job<UndoOutcome> undo = (found, db) -> new BranchUndo(found.schema(db), found.tables(), found.undoTable())
                .undo(branch, !blocked.contains(branch));
        UndoOutcome outcome;
        try {
            outcome = inTransaction(undo);
        } catch (BranchUndo.JustCommitted late) {
            outcome = inTransaction(undo);
        }
        if (outcome instanceof UndoOutcome.Blocked) {
            blocked.add(branch);
        }
        return outcome;
    }

    @Override
    public Map<BranchKey, UndoOutcome> undoJointly(Collection<BranchKey> branches) throws SQLException {
        List<BranchKey> hopeful =
                branches.stream().filter(branch -> !blocked.contains(branch)).toList();
        if (hopeful.isEmpty()) {
            return Map.of();
        }
        return withConnection(true, (found, db) -> {
            db.hurry();
            return inTransaction(
                    found,
                    db,
                    (same, hurried) ->
                            new JointUndo(found.schema(db), found.tables(), found.undoTable()).undo(hopeful));
        });
    }

    @Override
    public @Nullable Inspection inspect(BranchKey branch, int mostRows) throws SQLException {
        return inTransaction((found, db) -> Optional.ofNullable(new Inspector(found.schema(db), found.undoTable())
                        .inspect(branch, mostRows, RowStore.Lock.NONE)))
                .orElse(null);
    }

    @Override
    public UndoOutcome resolve(BranchKey branch, Resolution resolution, ByteString fingerprint) throws SQLException {
        return inTransaction((found, db) -> new BranchUndo(found.schema(db), found.tables(), found.undoTable())
                .resolve(branch, resolution, fingerprint));
    }

    @Override
    public void forget(Collection<BranchKey> branches) throws SQLException {
        inTransaction((found, db) -> {
            found.undoTable().forget(db, branches);
            db.connection().commit();
            return found;
        });
    }

    @Override
    public List<BranchKey> lingering(Duration age, int most) throws SQLException {
        return withConnection(true, (found, db) -> found.undoTable().lingering(db, age, most));
    }

    @Override
    public String databaseId() throws SQLException {
        return withConnection(true, (found, db) -> found.undoTable().databaseId(db));
    }

    @Override
    public String knownDatabaseId() {
        RecordedDatabase known = database.get();
        return known == null ? "" : known.undoTable().knownDatabaseId();
    }

    @Override
    public void leaveUnrecorded(String table) {
        unrecorded.add(table);
    }

    /** What the job does not commit is rolled back. */
    private <T> T inTransaction(Job<T> job) throws SQLException {
        return withConnection(true, (found, db) -> inTransaction(found, db, job));
    }

    private static <T> T inTransaction(RecordedDatabase found, Db db, Job<T> job) throws SQLException {
        Connection connection = db.connection();
        connection.setAutoCommit(false);
        try (Dialect.Restorer settingsBack = found.dialect().beginPhaseTwo(db);
                Dialect.Restorer rollback = connection::rollback) {
            return job.run(found, db);
        }
    }

    private <T> T withConnection(boolean needsUndoTable, Job<T> job) throws SQLException {
        return Objects.requireNonNull(OwnWork.run(() -> {
            try (SpareConnections.Loan loan = spares.borrow()) {
                return inAutoCommit(loan.connection(), needsUndoTable, job);
            }
        }));
    }

    private <T> T inAutoCommit(Connection connection, boolean needsUndoTable, Job<T> job) throws SQLException {
        boolean autoCommit = connection.getAutoCommit();
        connection.setAutoCommit(true);
        try (Dialect.Restorer modeBack = () -> restoreMode(connection, autoCommit);
                Db db = new Db(connection, Caller.NOBODY)) {
            RecordedDatabase found = detect(connection);
            if (needsUndoTable) {
                found.undoTable().ensure(db);
            }
            return job.run(found, db);
        }
    }

    /** Turning auto-commit on would commit what a failed rollback has left. */
    private static void restoreMode(Connection connection, boolean autoCommit) throws SQLException {
        if (!connection.getAutoCommit()) {
            connection.rollback();
        }
        connection.setAutoCommit(autoCommit);
    }

    private RecordedDatabase detect(Connection connection) throws SQLException {
        RecordedDatabase known = database.get();
        if (known != null) {
            return known;
        }
        for (Dialect.Provider provider : ServiceLoader.load(Dialect.Provider.class, Recorder.class.getClassLoader())) {
            Dialect dialect = provider.detect(new Db(connection, Caller.NOBODY));
            if (dialect != null) {
                database.compareAndSet(null, RecordedDatabase.of(settings, dialect, unrecorded));
                return Objects.requireNonNull(database.get());
            }
        }
        throw new Refusal(
                "resource " + name() + " is a " + connection.getMetaData().getDatabaseProductName() + " database",
                "Use PostgreSQL, MariaDB, MySQL or H2.");
    }
}
