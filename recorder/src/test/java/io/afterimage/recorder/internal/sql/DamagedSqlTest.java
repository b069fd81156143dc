package io.afterimage.recorder.internal.sql;

import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.recorder.internal.spi.Limits;
import io.afterimage.recorder.internal.sql.Syntax.Family;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Whatever the text, reading it ends in statements or in a refusal. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class DamagedSqlTest {
    private static final long SEED = Long.getLong("seed", 1);
    private static final List<String> SAMPLES = List.of(
            "WITH RECURSIVE n (k) AS (SELECT 1) UPDATE ONLY s.t AS a SET (b, c) = (?, 'x''y'), d[1] = $q$ ? $q$ FROM u WHERE e ?? 'k' RETURNING *",
            "INSERT IGNORE INTO `t` PARTITION (p) (a, b) VALUES (1, ?), (x'00', \"s\") ON DUPLICATE KEY UPDATE t.a := @v # why",
            "INSERT INTO t AS a SELECT * FROM u ON CONFLICT (id) WHERE z DO UPDATE SET a = DEFAULT WHERE b /* c /* d */ */",
            "DELETE a.*, b FROM t a LEFT JOIN (u b, (SELECT 1) c) USING (id) WHERE {fn UCASE(x)} = E'\\'' ORDER BY 1 LIMIT ?1",
            "MERGE INTO t USING (VALUES (1)) v (k) ON CASE WHEN a THEN b END WHEN MATCHED THEN UPDATE SET a = 1 WHEN NOT MATCHED THEN DELETE",
            "MERGE INTO t (a) KEY (a) VALUES ROW (1); {? = call s.p(?)}; SET @@global.x = 1.5; EXPLAIN ANALYZE SELECT 1",
            "(SELECT DISTINCT count(*) FROM t JOIN LATERAL f(x) g ON true WHERE a GROUP BY 1 FOR UPDATE OF t WAIT 2 LIMIT 1)");
    private static final String MARKS = "'\"`$?\\()[]{};,.-/*#@=: \n\0\ud83d";

    @ParameterizedTest
    @EnumSource(Family.class)
    void givesStatementsOrARefusal(Family family) {
        Random random = new Random(SEED);
        int refused = 0;
        int writes = 0;
        for (int round = 0; round < 10_000; round++) {
            String sql = damaged(random);
            try {
                Syntax syntax = new Syntax(family, random.nextBoolean(), random.nextBoolean());
                Span text = Lexer.read(sql, syntax, random.nextBoolean(), 200);
                ScriptCache.names(text);
                for (Command command : Parser.parse(text)) {
                    writes += exercise(command);
                }
            } catch (Refusal refusal) {
                assertThat(refusal.getSQLState()).isEqualTo("0A000");
                refused++;
            } catch (RuntimeException | StackOverflowError e) {
                throw new AssertionError("Seed " + SEED + ": " + sql, e);
            }
        }
        assertThat(refused).as("texts that were refused").isGreaterThan(1_000);
        assertThat(writes).as("texts that were still writes").isGreaterThan(500);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "(",
                "/*",
                "'",
                "$a",
                "$$ ",
                "WITH a AS (SELECT 1) ",
                "EXPLAIN ANALYZE ",
                "a.",
                "- ",
                "?",
                ";",
                "CASE ",
                "JOIN "
            })
    void takesALongRunOfOnePiece(String piece) {
        for (String start : List.of("", "SELECT ", "UPDATE t SET ", "MERGE INTO t USING ")) {
            String sql = start + piece.repeat((256 << 10) / piece.length());
            try {
                assertThat(new ScriptCache(Limits.DEFAULT)
                                .parse(sql, new Syntax(Family.POSTGRESQL, false, true), true)
                                .commands())
                        .hasSizeLessThan(2);
            } catch (Refusal refusal) {
                assertThat(refusal.getMessage()).matches(".*(never closed|nest more than).*");
            }
        }
    }

    private static int exercise(Command command) {
        assertThat(command.describe()).isNotEmpty();
        assertThat(new Rewrite(command.text()).toSql().text().strip())
                .isEqualTo(Sql.of(command.text()).text().strip());
        if (command instanceof Command.Insert insert) {
            insert.rows();
        }
        if (command instanceof Command.Write write) {
            write.assignments().forEach(assignment -> assignment.singly().forEach(Assignment::columns));
            return 1;
        }
        return 0;
    }

    private static String damaged(Random random) {
        StringBuilder sql = new StringBuilder(SAMPLES.get(random.nextInt(SAMPLES.size())));
        for (int blows = 1 + random.nextInt(3); blows > 0 && !sql.isEmpty(); blows--) {
            int at = random.nextInt(sql.length());
            String other = SAMPLES.get(random.nextInt(SAMPLES.size()));
            int from = random.nextInt(other.length());
            switch (random.nextInt(4)) {
                case 0 -> sql.setLength(at);
                case 1 -> sql.delete(at, at + 1 + random.nextInt(20));
                case 2 -> sql.insert(at, MARKS.charAt(random.nextInt(MARKS.length())));
                default -> sql.insert(at, other, from, Math.min(other.length(), from + random.nextInt(30)));
            }
        }
        return sql.toString();
    }
}
