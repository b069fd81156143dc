package io.afterimage.recorder.internal.undo;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import io.afterimage.recorder.internal.db.Chunks;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.dialect.Dialect;
import io.afterimage.recorder.internal.spi.BranchKey;
import io.afterimage.recorder.internal.spi.TableName;
import io.afterimage.recorder.internal.sql.Refusal;
import io.afterimage.recorder.internal.sql.Sql;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;

/** The rows of {@code afterimage_undo_log}, and the identity of the database that holds it. Thread-safe. */
public final class UndoTable {
    public static final List<String> OWN_TABLES = List.of("afterimage_undo_log", "afterimage_identity");

    /** Even with every byte escaped, a part fits the smallest packet limit in use. */
    private static final int PART_BYTES = 256 << 10;

    private static final int SHORT_BYTES = 4 << 10;
    private static final int XIDS_PER_DELETE = 500;

    private final Dialect dialect;
    private final String prefix;
    private final String table;
    private volatile boolean ready;
    private volatile String databaseId = "";

    public UndoTable(Dialect dialect) {
        this.dialect = dialect;
        String quoted = dialect.store().quote(new TableName(dialect.homeSchema(), "x"));
        // The names stay unquoted, so that each database folds them as it does in the shipped DDL.
        this.prefix = quoted.substring(0, quoted.lastIndexOf('.') + 1);
        this.table = prefix + OWN_TABLES.get(0);
    }

    public boolean isReady() {
        return ready;
    }

    /** Creates the tables unless they exist. The connection must be in auto-commit. */
    public void ensure(Db db) throws SQLException {
        SQLException failure = null;
        // Another process may be creating them at this moment.
        for (int attempt = 0; attempt < 3 && !ready; attempt++) {
            try {
                if (failure != null) {
                    for (String statement : ddl()) {
                        db.execute(statement);
                    }
                }
                db.execute("SELECT 1 FROM " + table + ", " + prefix + OWN_TABLES.get(1) + " WHERE 1 = 0");
                databaseId(db);
                ready = true;
            } catch (SQLException e) {
                failure = e;
            }
        }
        if (!ready && failure != null) {
            if (String.valueOf(failure.getSQLState()).startsWith("08")) {
                throw failure;
            }
            Refusal refusal = new Refusal(
                    "table " + table + " is missing or closed to this user, and could not be created (SQLState "
                            + failure.getSQLState() + ")",
                    "Have it created with the shipped " + dialect.ddlFile()
                            + ", and grant the rights that file names.");
            refusal.initCause(failure);
            throw refusal;
        }
    }

    private List<String> ddl() {
        try (InputStream in = Objects.requireNonNull(
                UndoTable.class.getResourceAsStream("/io/afterimage/ddl/" + dialect.ddlFile()))) {
            String script = new String(in.readAllBytes(), StandardCharsets.UTF_8).replaceAll("--.*", "");
            return Arrays.stream(script.split(";", -1))
                    .filter(statement -> !statement.isBlank())
                    .map(statement -> statement.strip().replace(" afterimage_", " " + prefix + "afterimage_"))
                    .toList();
        } catch (IOException e) {
            throw new UncheckedIOException("The recorder's jar cannot be read", e);
        }
    }

    /** Random, and kept in the database, so that it survives a restart and a failover. In auto-commit. */
    public String databaseId(Db db) throws SQLException {
        Sql read = Sql.of("SELECT id FROM " + prefix + OWN_TABLES.get(1) + " WHERE slot = 1");
        List<String> ids = db.list(read, row -> row.getString(1));
        if (ids.isEmpty()) {
            try {
                db.update(Sql.bound(
                        "INSERT INTO " + prefix + OWN_TABLES.get(1) + " VALUES (1, ?)",
                        UUID.randomUUID().toString()));
            } catch (SQLException e) {
                if (!isDuplicate(e)) {
                    throw e;
                }
            }
            ids = db.list(read, row -> row.getString(1));
        }
        databaseId = dialect.homeName() + "/" + ids.get(0);
        return databaseId;
    }

    public String knownDatabaseId() {
        return databaseId;
    }

    public void insert(Db db, BranchKey branch, ByteString payload) throws SQLException {
        insert(db, branch, payload, "");
    }

    /** Saves the commit its own round trip where the driver allows. The caller commits all the same. */
    public void insertAndCommit(Db db, BranchKey branch, ByteString payload) throws SQLException {
        insert(db, branch, payload, andCommit());
    }

    private String andCommit() {
        return dialect.has(Dialect.Habit.PIPELINES) ? "; COMMIT" : "";
    }

    private void insert(Db db, BranchKey branch, ByteString payload, String afterLast) throws SQLException {
        long now = System.currentTimeMillis();
        try {
            for (int part = 0, at = 0; at < payload.size() || part == 0; part++, at += PART_BYTES) {
                byte[] bytes = payload.substring(at, Math.min(payload.size(), at + PART_BYTES))
                        .toByteArray();
                db.update(Sql.bound(
                        "INSERT INTO " + table
                                + " (xid, branch_id, part, created_millis, payload) VALUES (?, ?, ?, ?, ?)"
                                + (at + PART_BYTES >= payload.size() ? afterLast : ""),
                        branch.xid(),
                        branch.branchId(),
                        (long) part,
                        now,
                        bytes));
            }
        } catch (SQLException e) {
            // The table may have been dropped since it was made.
            ready = ready && !String.valueOf(e.getSQLState()).startsWith("42");
            throw e;
        }
    }

    /** Locks and reads the payloads of two branch ids of one transaction. */
    Map<Long, ByteString> lock(Db db, BranchKey branch, long otherId) throws SQLException {
        Map<Long, ByteString> payloads = new HashMap<>();
        db.read(
                Sql.bound(
                        "SELECT branch_id, payload FROM " + table + " WHERE xid = ? AND branch_id IN (?, ?)"
                                + " ORDER BY branch_id, part FOR UPDATE",
                        branch.xid(),
                        branch.branchId(),
                        otherId),
                row -> {
                    payloads.merge(
                            row.getLong(1), UnsafeByteOperations.unsafeWrap(row.getBytes(2)), ByteString::concat);
                    return PART_BYTES;
                });
        return payloads;
    }

    /**
     * Puts a marker under the branch's key. Before a branch registers it inserts its undo row or takes its lock, so this
     * waits for a local commit that is under way. Once the marker is in, that commit has failed for good, and the marker need not be kept.
     *
     * @return false if the branch has committed after all
     */
    boolean mark(Db db, BranchKey branch) throws SQLException {
        dialect.awaitBranch(db, branch.branchId());
        try {
            insert(db, branch, ByteString.EMPTY);
            return true;
        } catch (SQLException e) {
            if (isDuplicate(e)) {
                return false;
            }
            throw e;
        }
    }

    void delete(Db db, BranchKey branch) throws SQLException {
        db.update(deletion(branch));
    }

    /** Like {@link #insertAndCommit}. */
    void deleteAndCommit(Db db, BranchKey branch) throws SQLException {
        db.update(deletion(branch).add(andCommit()));
    }

    private Sql deletion(BranchKey branch) {
        return Sql.bound("DELETE FROM " + table + " WHERE xid = ? AND branch_id = ?", branch.xid(), branch.branchId());
    }

    /** The payloads of those branches that have a short one, and whose transaction has no other branch id's row beside it. */
    Map<BranchKey, ByteString> lockShort(Db db, Collection<BranchKey> branches, long otherId) throws SQLException {
        List<BranchKey> keys = new ArrayList<>(branches);
        branches.forEach(branch -> keys.add(new BranchKey(branch.xid(), otherId)));
        Map<BranchKey, ByteString> payloads = new LinkedHashMap<>();
        Set<String> withOther = new HashSet<>();
        Sql query = Sql.of("SELECT xid, branch_id, CASE WHEN OCTET_LENGTH(payload) < " + SHORT_BYTES
                + " THEN payload END FROM " + dialect.byPrimaryKey(table));
        db.read(query.add(" WHERE ").add(dialect.undoRowsOf(keys)).add(" FOR UPDATE" + db.ifLocked()), row -> {
            byte[] payload = row.getBytes(3);
            if (row.getLong(2) == otherId) {
                withOther.add(row.getString(1));
            } else if (payload != null) {
                payloads.put(new BranchKey(row.getString(1), row.getLong(2)), UnsafeByteOperations.unsafeWrap(payload));
            }
            return SHORT_BYTES;
        });
        payloads.keySet().removeIf(branch -> withOther.contains(branch.xid()));
        return payloads;
    }

    /** For rows from {@link #lockShort}, which have one part each. */
    void deleteShortAndCommit(Db db, Collection<BranchKey> branches) throws SQLException {
        db.update(Sql.of(dialect.deleteByPrimaryKey(table) + " WHERE ")
                .add(dialect.undoRowsOf(branches))
                .add(andCommit()));
    }

    boolean hasBranches(Db db, String xid) throws SQLException {
        return db.one(
                Sql.bound(
                        "SELECT COUNT(*) FROM " + table + " WHERE xid = ? AND branch_id <> ?",
                        xid,
                        TriggerWrites.BRANCH_ID),
                row -> row.getLong(1) > 0);
    }

    /** A transaction commits as a whole, so all of its rows go at once. */
    public void forget(Db db, Collection<BranchKey> branches) throws SQLException {
        for (List<String> xids : Chunks.of(
                branches.stream().map(BranchKey::xid).distinct().sorted().toList(), XIDS_PER_DELETE)) {
            db.update(Sql.of(dialect.deleteByPrimaryKey(table) + " WHERE xid").add(dialect.isOneOf(xids)));
        }
    }

    public List<BranchKey> lingering(Db db, Duration age, int most) throws SQLException {
        return db.list(
                Sql.bound(
                        "SELECT xid, branch_id FROM " + table + " WHERE part = 0 AND created_millis <= ?"
                                + " ORDER BY created_millis LIMIT ?",
                        System.currentTimeMillis() - age.toMillis(),
                        (long) most),
                row -> new BranchKey(row.getString(1), row.getLong(2)));
    }

    private static boolean isDuplicate(SQLException e) {
        return String.valueOf(e.getSQLState()).startsWith("23");
    }
}
