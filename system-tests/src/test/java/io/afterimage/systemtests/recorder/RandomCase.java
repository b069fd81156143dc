package io.afterimage.systemtests.recorder;

import io.afterimage.testsupport.Database;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Makes a case from a seed: tables, rows, and statements in local transactions. Some statements fail. */
final class RandomCase {
    private final Database database;
    private final Dice dice;
    private final List<String> lines = new ArrayList<>();
    private final RandomStatements statements;

    private RandomCase(Database database, long seed) {
        this.database = database;
        this.dice = new Dice(seed);
        List<RandomTable> tables = new ArrayList<>();
        for (int count = dice.between(1, 3); tables.size() < count; ) {
            RandomTable table = new RandomTable("t" + tables.size(), tables, database, dice);
            tables.add(table);
            table.setUp().forEach(sql -> lines.add("given " + sql));
        }
        statements = new RandomStatements(tables, database, dice);
    }

    static SqlCase of(Database database, long seed) {
        RandomCase random = new RandomCase(database, seed);
        random.addDriverSettings();
        for (int branches = random.dice.between(2, 6); branches > 0; branches--) {
            random.addBranch();
        }
        Set<String> marks = random.dice.oneIn(8) ? Set.of("random", "commits") : Set.of("random");
        return new SqlCase("random-" + seed, Set.of(SqlCase.id(database)), marks, random.lines, Script.NONE);
    }

    private void addDriverSettings() {
        if (database != Database.H2 && dice.oneIn(3)) {
            lines.add(database.isPostgresql() ? "driver prepareThreshold=-1" : "driver useServerPrepStmts=true");
        }
    }

    private void addBranch() {
        if (dice.oneIn(2)) {
            lines.add("tries " + statements.next(false));
            return;
        }
        lines.add("begin");
        for (int count = dice.between(1, 4); count > 0; count--) {
            boolean undone = dice.oneIn(5);
            if (undone) {
                lines.add("tries savepoint");
            }
            lines.add("tries " + statements.next(true));
            if (undone) {
                lines.add("tries rollback-to");
            }
        }
        lines.add(dice.oneIn(6) ? "rollback" : "tries commit");
        lines.add("autocommit");
    }
}
