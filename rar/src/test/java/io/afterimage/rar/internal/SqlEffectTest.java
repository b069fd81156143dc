package io.afterimage.rar.internal;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SqlEffectTest {

    @ParameterizedTest
    @ValueSource(
            strings = {
                "select last_update, \"delete\" from t where note = 'insert; update'",
                " /* update */ (SELECT 1) -- delete\n",
                "WITH a AS (SELECT 1) SELECT * FROM a;",
                "CALL NEXT VALUE FOR s",
                "SELECT 'never closed",
                ""
            })
    void reads(String sql) {
        assertThat(SqlEffect.of(sql)).isEqualTo(SqlEffect.READS);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "SELECT * FROM t FOR UPDATE NOWAIT",
                "select * from t for no key update",
                "SELECT * FROM t LOCK IN SHARE MODE"
            })
    void locks(String sql) {
        assertThat(SqlEffect.of(sql)).isEqualTo(SqlEffect.LOCKS);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "insert into t values (1) returning id",
                "WITH gone AS (DELETE FROM t RETURNING id) SELECT * FROM gone",
                "SELECT * FROM FINAL TABLE (UPDATE t SET n = 1)",
                "SELECT * INTO copy FROM t",
                "SELECT 1; TRUNCATE t",
                "{call settle(?)}",
                "{? = call settle(?)}",
                "VACUUM"
            })
    void writes(String sql) {
        assertThat(SqlEffect.of(sql)).isEqualTo(SqlEffect.WRITES);
    }
}
