package io.afterimage.systemtests.recorder;

import com.zaxxer.hikari.HikariDataSource;
import io.afterimage.GlobalTransaction;
import io.afterimage.GlobalTransactionException;
import io.afterimage.RollbackBlockedException;
import io.afterimage.client.Afterimage;
import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.ScratchDatabase;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.UUID;
import javax.sql.DataSource;

/**
 * Holds the recorder against the bare driver on one case. Before the global transaction ends, the application and the
 * tables must have seen what the bare driver gives. After the rollback the tables must be as if it had never run.
 */
final class Trial {
    private final SqlCase c;
    private final Mode mode;
    private final ScratchDatabase db;
    private final String resource = "case-" + UUID.randomUUID();

    private Play play;
    private Map<String, List<String>> before;
    private Map<String, List<String>> written;
    private Throwable interruption;
    private GlobalTransactionException failedEnd;

    Trial(SqlCase c, Mode mode, ScratchDatabase db) {
        this.c = c;
        this.mode = mode;
        this.db = db;
    }

    void run() throws Exception {
        db.clear();
        if (mode == Mode.UNDONE_ELSEWHERE) {
            recordAndUndoElsewhere();
        } else {
            recordAndEnd();
        }
        checkEnd(state());
        if (interruption != null) {
            checkInterruption();
        } else if (c.isRepeatable() && mode != Mode.UNDONE_ELSEWHERE) {
            checkAgainstBareDriver();
        }
    }

    private void recordAndEnd() throws Exception {
        try (Afterimage afterimage = Clients.connect(settings())) {
            setUp(afterimage);
            GlobalTransaction transaction = afterimage.transactions().begin();
            write();
            end(transaction);
        }
    }

    private void recordAndUndoElsewhere() throws Exception {
        try (Afterimage initiator = Clients.connect()) {
            GlobalTransaction transaction = initiator.transactions().begin();
            String xid = transaction.export();
            Threads.onAnother(() -> {
                try (Afterimage writer = Clients.connect(settings())) {
                    setUp(writer);
                    return writer.transactions().join(xid, () -> {
                        write();
                        return null;
                    });
                }
            });
            Stranger.whileServing(resource, db, () -> end(transaction));
        }
    }

    private void setUp(Afterimage afterimage) throws Exception {
        play = new Play(c, db, afterimage.dataSource(resource, pool()), afterimage.transactions());
        play.setUp();
        before = state();
        if (db.database() == Database.POSTGRESQL_15 || db.database() == Database.MARIADB) {
            play.meetTables(before.keySet());
        }
    }

    private void write() throws SQLException {
        try {
            play.run();
        } catch (Exception | AssertionError e) {
            interruption = e;
        }
        written = state();
    }

    private void end(GlobalTransaction transaction) {
        try {
            if (c.has("commits")) {
                transaction.commit();
            } else {
                transaction.rollback();
            }
        } catch (GlobalTransactionException e) {
            failedEnd = e;
        }
    }

    private void checkEnd(Map<String, List<String>> found) throws Exception {
        if (failedEnd instanceof RollbackBlockedException && (c.has("conflict") || c.has("may-block"))) {
            expect(written, found, "after a blocked rollback");
            String reason = failedEnd.getMessage().toLowerCase(Locale.ROOT);
            if (before.keySet().stream().noneMatch(table -> reason.contains(table.toLowerCase(Locale.ROOT)))) {
                throw new AssertionError("UNCLEAR: the blocked rollback names no table: " + failedEnd.getMessage());
            }
        } else if (failedEnd != null) {
            throw new AssertionError("STUCK: " + failedEnd, failedEnd);
        } else if (c.has("conflict") && interruption == null) {
            throw new AssertionError("WRONG: a rollback that cannot be done was reported as done");
        } else if (c.has("commits")) {
            expect(written, found, "after the commit");
        } else {
            Map<String, List<String>> expected = play.others.isEmpty() ? before : withOnlyTheOthers();
            expected.replaceAll((table, rows) ->
                    c.all("stays").contains(table.toLowerCase(Locale.ROOT)) ? written.get(table) : rows);
            expect(expected, found, "after the rollback");
        }
    }

    private Map<String, List<String>> withOnlyTheOthers() throws Exception {
        setUpBare();
        for (String sql : play.others) {
            try {
                db.execute(sql);
            } catch (SQLException e) {
                throw new AssertionError("WRONG: another writer committed what needs the undone write: " + sql, e);
            }
        }
        return state();
    }

    private void checkInterruption() {
        if (interruption instanceof AssertionError error) {
            throw error;
        }
        String state = interruption instanceof SQLException e ? e.getSQLState() : "";
        boolean refused = Play.REFUSED.equals(state);
        if (!refused || !c.mayBeRefused(db.database())) {
            throw new AssertionError((refused ? "REFUSED: " : "THREW: " + state + " ") + interruption, interruption);
        }
    }

    private void checkAgainstBareDriver() throws Exception {
        Play bare = setUpBare();
        bare.run();
        if (!play.seen.equals(bare.seen)) {
            int step = firstDifference(bare.seen, play.seen);
            throw new AssertionError("DIFFERS: result " + (step + 1) + " of the bare driver is " + at(bare.seen, step)
                    + ", ours " + at(play.seen, step));
        }
        if (!c.has("volatile")) {
            expect(state(), written, "after the steps");
        }
    }

    private Play setUpBare() throws Exception {
        db.clear();
        Play bare = new Play(c, db, pool(), null);
        bare.setUp();
        return bare;
    }

    private DataSource pool() {
        HikariDataSource pool = db.dataSource(pairs("driver"));
        // Spares the pool a trial connection.
        pool.setInitializationFailTimeout(-1);
        mode.configure(pool, db.database());
        return pool;
    }

    private Map<String, String> settings() {
        Map<String, String> settings = new HashMap<>();
        pairs("setting")
                .forEach((key, value) -> settings.put(
                        key.startsWith("afterimage.") ? key : "afterimage.resource." + resource + "." + key, value));
        return settings;
    }

    private Map<String, String> pairs(String directive) {
        Map<String, String> pairs = new HashMap<>();
        for (String line : c.all(directive)) {
            String[] pair = Spelling.of(line, db).split("=", 2);
            pairs.put(pair[0], pair[1]);
        }
        return pairs;
    }

    private Map<String, List<String>> state() throws SQLException {
        if (c.all("compare").isEmpty()) {
            return db.dump();
        }
        Map<String, List<String>> state = new TreeMap<>();
        for (String query : c.all("compare")) {
            state.put(query, db.query(query).stream().sorted().toList());
        }
        return state;
    }

    private static void expect(Map<String, List<String>> expected, Map<String, List<String>> found, String when) {
        if (!expected.keySet().equals(found.keySet())) {
            throw new AssertionError(
                    "WRONG: " + when + " the tables should be " + expected.keySet() + ", are " + found.keySet());
        }
        expected.forEach((table, rows) -> {
            List<String> actual = found.get(table);
            if (!rows.equals(actual)) {
                int row = firstDifference(rows, actual);
                throw new AssertionError("WRONG: %s %s should have %d rows with (%s), has %d with (%s)"
                        .formatted(when, table, rows.size(), at(rows, row), actual.size(), at(actual, row)));
            }
        });
    }

    private static int firstDifference(List<?> one, List<?> other) {
        int index = 0;
        while (index < Math.min(one.size(), other.size()) && Objects.equals(one.get(index), other.get(index))) {
            index++;
        }
        return index;
    }

    private static String at(List<?> list, int index) {
        String text = index < list.size() ? String.valueOf(list.get(index)) : "nothing";
        return text.length() > 600 ? text.substring(0, 600) + "..." : text;
    }
}
