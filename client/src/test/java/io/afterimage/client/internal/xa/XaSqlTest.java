package io.afterimage.client.internal.xa;

import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.client.internal.jdbc.Product;
import io.afterimage.recorder.internal.spi.BranchKey;
import java.nio.charset.StandardCharsets;
import java.util.Set;
import javax.transaction.xa.Xid;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class XaSqlTest {

    @ParameterizedTest
    @ValueSource(
            strings = {
                "COMMIT",
                " commit work",
                "/* why */ END",
                "abort",
                "ROLLBACK",
                "UPDATE t SET a = 1; commit",
                "PREPARE TRANSACTION 'x'",
                "CREATE FUNCTION f() RETURNS int BEGIN ATOMIC SELECT 1; END; END"
            })
    void statementsThatEndATransactionAreFound(String sql) {
        assertThat(XaSql.endsTransaction(sql, Product.POSTGRESQL)).isTrue();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "SELECT CASE WHEN a THEN 1 END FROM t",
                "UPDATE t SET a = '; commit'",
                "ROLLBACK TO SAVEPOINT s",
                "PREPARE q AS SELECT 1",
                "DO $$ BEGIN NULL; END $$",
                "SELECT 1 -- ; commit",
                "CREATE FUNCTION f() RETURNS int BEGIN ATOMIC SELECT 1; END",
                ";; SELECT 'end'"
            })
    void othersThatUseTheWordsPass(String sql) {
        assertThat(XaSql.endsTransaction(sql, Product.POSTGRESQL)).isFalse();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            UPDATE SEQUENCE SET SEQ_COUNT = SEQ_COUNT + ? WHERE SEQ_NAME = ?            | true
            SELECT SEQ_COUNT FROM shop.SEQUENCE WHERE SEQ_NAME = ?                      | true
            select tbl.next_val from "sequence" tbl where tbl.name=? for update of tbl  | true
            select next_val as id_val from sequence for update                          | true
            insert into sequence (name, next_val) values (?,?)                          | true
            UPDATE sequences SET n = 1                                                  | false
            UPDATE account SET n = (SELECT n FROM sequence WHERE a = 1)                 | false
            INSERT INTO account SELECT n FROM sequence WHERE a = 1                      | false
            SELECT a.n FROM sequence s JOIN account a ON a.id = s.n                     | false
            """)
    void onlyPlainStatementsOnAnIdTableLeaveTheBranch(String sql, boolean leaves) {
        assertThat(XaSql.isOnOneOf(sql, Set.of("sequence"))).isEqualTo(leaves);
    }

    @Test
    void anIdThatTheFirstReleaseLeftInADatabaseIsRead() {
        String xid = "01JABCDEFGHJKMNPQRSTVWXYZ0";
        XaId expected = new XaId(new BranchKey(xid, 42), XaId.digest("abc"), XaId.digest(""));
        String qualifier = "000000000000002a-ba7816bf8f01cfea-e3b0c44298fc1c14";

        assertThat(XaId.parse(new Stored(1097222449, xid, qualifier))).isEqualTo(expected);
        assertThat(expected.getBranchQualifier())
                .asString(StandardCharsets.US_ASCII)
                .isEqualTo(qualifier);
        assertThat(XaId.parse(new Stored(1, xid, qualifier)))
                .as("another manager's")
                .isNull();
    }

    private record Stored(int getFormatId, String global, String qualifier) implements Xid {
        @Override
        public byte[] getGlobalTransactionId() {
            return global.getBytes(StandardCharsets.US_ASCII);
        }

        @Override
        public byte[] getBranchQualifier() {
            return qualifier.getBytes(StandardCharsets.US_ASCII);
        }
    }
}
