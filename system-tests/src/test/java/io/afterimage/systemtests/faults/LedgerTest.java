package io.afterimage.systemtests.faults;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The bank test's check must be able to fail. */
class LedgerTest {

    @ParameterizedTest
    @CsvSource({
        "COMMITTED,-5,5,true",
        "COMMITTED,-5,,false",
        "COMMITTED,,,false",
        "COMMITTED,-5,6,false",
        "FAILED,,,true",
        "FAILED,-5,5,false",
        "CANCELLED,,5,false",
        "UNKNOWN,,,true",
        "UNKNOWN,-5,5,true",
        "CUT_SHORT,-5,,false",
        "BLOCKED,,,false",
        ",-5,5,false"
    })
    void judgesATransferByItsOutcome(Ledger.Outcome outcome, Integer debit, Integer credit, boolean right) {
        assertThat(new Ledger(only(outcome)).discrepancies(only(debit), only(credit)))
                .hasSize(right ? 0 : 1);
    }

    private static <T> Map<Long, T> only(T value) {
        return value == null ? Map.of() : Map.of(1L, value);
    }
}
