package io.afterimage.recorder.internal.sql;

import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.recorder.internal.sql.Syntax.Family;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ParserTest {

    private static List<Command> parse(Family family, String sql) throws Refusal {
        boolean mySql = family == Family.MARIADB || family == Family.MYSQL;
        return Parser.parse(Lexer.read(sql, new Syntax(family, mySql, !mySql), true, 200));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            POSTGRESQL | SELECT $x$; DELETE FROM t $x$                                   | Harmless
            POSTGRESQL | SELECT E'\\'; DELETE FROM t --'                                 | Harmless
            POSTGRESQL | SELECT '\\'; DELETE FROM t --'                                  | Harmless Change
            POSTGRESQL | SELECT 1 /* /* */ ; DELETE FROM t */                            | Harmless
            POSTGRESQL | WITH gone AS (DELETE FROM t RETURNING id) SELECT * FROM gone    | Unsupported
            POSTGRESQL | WITH q AS (SELECT 1) UPDATE t SET a = 1                         | Change
            POSTGRESQL | SELECT * INTO copy FROM t                                       | Unsupported
            POSTGRESQL | SELECT * FROM t FOR NO KEY UPDATE                               | LockingRead
            POSTGRESQL | SELECT substring(a FROM 1 FOR 2) FROM t                         | Harmless
            MARIADB    | SELECT '\\'; DELETE FROM t --'                                  | Harmless
            MARIADB    | SELECT 1 /* /* */ ; DELETE FROM t                               | Harmless Change
            MARIADB    | SELECT 1 --1; DELETE FROM t                                     | Harmless Change
            MARIADB    | SELECT 1 # ; DELETE FROM t                                      | Harmless
            MARIADB    | SET @@session.autocommit = 1                                    | Unsupported
            MARIADB    | SELECT REPLACE(a, 'b', 'c'), (INSERT(a, 1, 1, 'x')) FROM t      | Harmless
            H2         | SELECT * FROM OLD TABLE (DELETE FROM t)                         | Unsupported
            H2         | SELECT 1 // ; DELETE FROM t                                     | Harmless
            H2         | MERGE INTO t KEY (id) VALUES (1)                                | Insert
            """)
    void findsEachStatementAndItsKind(Family family, String sql, String kinds) throws Refusal {
        assertThat(parse(family, sql))
                .extracting(command -> command.getClass().getSimpleName())
                .containsExactly(kinds.split(" ", -1));
    }

    @Test
    void aClauseKeepsTheNumbersOfItsParameters() throws Refusal {
        Command.Change update = (Command.Change)
                parse(Family.POSTGRESQL, "UPDATE t SET a = ?, b = '?' WHERE c ?? 'k' AND d = ? RETURNING ?")
                        .get(0);

        Sql where = Sql.of(update.where());

        assertThat(where.text().strip()).isEqualTo("WHERE c ?? 'k' AND d = ?");
        assertThat(where.values()).containsExactly(new Sql.ApplicationValue(2));
    }
}
