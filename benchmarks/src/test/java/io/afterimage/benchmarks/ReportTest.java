package io.afterimage.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.testsupport.Database;
import java.util.List;
import org.junit.jupiter.api.Test;

class ReportTest {
    private final Report report = new Report();

    private void turn(String engine, Scenario scenario, double perSecond, double millis, long failed, boolean exact) {
        report.add(List.of(new Measurement(Database.MARIADB, engine, scenario, perSecond, millis, failed, exact)));
    }

    @Test
    void aRateIsTheMedianTurnBesideOursDividedByIt() {
        for (double rate : new double[] {900, 100, 300}) {
            turn(Report.OURS, Scenario.HOT16, rate, 1, 0, true);
        }
        turn(Report.XA, Scenario.HOT16, 1200, 1, 0, true);

        assertThat(report.table()).contains("| 16 threads, 10 accounts, tx/s | 300 | 1,200 (0.25) |  |  |\n");
        assertThat(report.isExact()).isTrue();
    }

    @Test
    void aLoneThreadIsComparedByItsLatency() {
        turn(Report.OURS, Scenario.UNIFORM1, 100, 3, 0, true);
        turn(Report.SEATA, Scenario.UNIFORM1, 100, 4, 0, true);

        assertThat(report.table()).contains("| one thread, median, ms | 3.00 |  | 4.00 (0.75) |  |\n");
    }

    @Test
    void theMedianHidesNoOtherTurnsFailuresOrWrongBalances() {
        turn(Report.OURS, Scenario.HOT16, 100, 1, 2, false);
        turn(Report.OURS, Scenario.HOT16, 200, 1, 0, true);
        turn(Report.OURS, Scenario.HOT16, 300, 1, 1, true);

        assertThat(report.table()).contains("| 200, 3 failed, WRONG balances |");
        assertThat(report.isExact()).isFalse();
    }
}
