package io.afterimage.systemtests.recorder;

import static io.afterimage.systemtests.recorder.SqlCase.rest;
import static io.afterimage.systemtests.recorder.SqlCase.verb;

import io.afterimage.GlobalTransaction;
import io.afterimage.GlobalTransactionManager;
import io.afterimage.testsupport.ScratchDatabase;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import javax.sql.DataSource;

/** One run of a case, with the other writers that it names. */
final class Play {
    static final String REFUSED = "0A000";

    /** What the application saw, step by step. */
    final List<Object> seen = new ArrayList<>();

    /** The statements of other writers that were committed. */
    final List<String> others = new ArrayList<>();

    private final SqlCase c;
    private final ScratchDatabase db;
    private final DataSource source;
    private final GlobalTransactionManager transactions;
    private String lastRefusal = "";

    /** With no {@code transactions} the source is the bare driver, and the steps to be refused are left out. */
    Play(SqlCase c, ScratchDatabase db, DataSource source, GlobalTransactionManager transactions) {
        this.c = c;
        this.db = db;
        this.source = source;
        this.transactions = transactions;
    }

    void setUp() throws Exception {
        for (String given : c.all("given")) {
            String sql = Spelling.of(given.replaceFirst("^warm ", ""), db);
            if (transactions == null || !given.startsWith("warm ")) {
                db.execute(sql);
            } else {
                commitGlobally(sql);
            }
        }
    }

    /** Makes the recorder know the tables, so that the case's first statement already rests on a guess. */
    void meetTables(Set<String> tables) throws Exception {
        Threads.onAnother(() -> {
            GlobalTransaction transaction = transactions.begin();
            try (Connection connection = source.getConnection();
                    Statement statement = connection.createStatement()) {
                connection.setAutoCommit(false);
                for (String table : tables) {
                    try {
                        statement.execute("DELETE FROM " + table.replaceFirst("^public\\.", "") + " WHERE 1 = 0");
                    } catch (SQLException cannotBeRecorded) {
                        // Then it is never guessed.
                    }
                    connection.rollback();
                }
            } finally {
                transaction.rollback();
            }
            return null;
        });
    }

    void run() throws Exception {
        try (Connection connection = source.getConnection()) {
            Steps steps = new Steps(connection);
            String racing = null;
            for (String line : c.steps()) {
                String step = Spelling.of(line, db);
                if (verb(step).equals("racing")) {
                    racing = rest(step);
                } else if (racing != null) {
                    others.add(racing);
                    Race.run(db, racing, () -> steps.run(step));
                    racing = null;
                } else {
                    take(step, steps);
                }
            }
            c.script().run(connection, seen);
        }
    }

    private void take(String step, Steps steps) throws Exception {
        String rest = rest(step);
        switch (verb(step)) {
            case "outside" -> {
                db.execute(rest);
                others.add(rest);
            }
            case "rival" -> rival(rest);
            case "pause" -> Thread.sleep(transactions == null ? 0 : 1500);
            case "fails" -> seen.add(Results.failure(failure(rest, steps)));
            case "tries" -> seen.add(attempt(rest, steps));
            case "refused" -> refused(rest, steps);
            case "says" -> says(rest);
            default -> seen.add(steps.run(step));
        }
    }

    private SQLException failure(String step, Steps steps) throws SQLException {
        try {
            steps.run(step);
        } catch (SQLException e) {
            return unlessRefusal(e);
        }
        throw new AssertionError("DIFFERS: did not fail: " + step);
    }

    private String attempt(String step, Steps steps) throws SQLException {
        try {
            return steps.run(step);
        } catch (SQLException e) {
            return Results.failure(unlessRefusal(e));
        }
    }

    private SQLException unlessRefusal(SQLException e) throws SQLException {
        if (REFUSED.equals(e.getSQLState()) && transactions != null) {
            throw e;
        }
        return e;
    }

    private void refused(String step, Steps steps) throws SQLException {
        if (transactions == null) {
            return;
        }
        try {
            steps.run(step);
        } catch (SQLException e) {
            if (!REFUSED.equals(e.getSQLState())) {
                throw e;
            }
            lastRefusal = e.getMessage();
            return;
        }
        throw new AssertionError("WRONG: not refused: " + step);
    }

    private void says(String words) {
        for (String word : words.toLowerCase(Locale.ROOT).split(" ", -1)) {
            boolean found = lastRefusal.toLowerCase(Locale.ROOT).contains(word.replaceFirst("^!", ""));
            if (transactions != null && found == word.startsWith("!")) {
                throw new AssertionError("UNCLEAR: the refusal must say " + words + ", but is: " + lastRefusal);
            }
        }
    }

    private void rival(String sql) throws Exception {
        try {
            commitGlobally(sql);
            others.add(sql);
        } catch (SQLException keptOut) {
            if (c.has("rival-passes")) {
                throw new AssertionError("DIFFERS: an unrelated transaction was kept out: " + keptOut, keptOut);
            }
        }
    }

    private void commitGlobally(String sql) throws Exception {
        Threads.onAnother(() -> {
            GlobalTransaction transaction = transactions.begin();
            try (Connection connection = source.getConnection()) {
                new Steps(connection).run("update " + sql);
            } catch (SQLException e) {
                transaction.rollback();
                throw e;
            }
            transaction.commit();
            return null;
        });
    }
}
