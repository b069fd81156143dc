package io.afterimage.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DurationsTest {

    @ParameterizedTest
    @CsvSource({
        "300ms,PT0.3S",
        "5s,PT5S",
        "' 5 S ',PT5S",
        "PT5S,PT5S",
        "pt1m,PT1M",
        "2m,PT2M",
        "1h,PT1H",
        "1d,PT24H",
        "0,PT0S",
        "\uFEFF5s,PT5S"
    })
    void readsOrdinarySpellings(String text, Duration expected) {
        assertThat(Durations.parse("key", text)).isEqualTo(expected);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "5", "-1s", "PT-1S", "soon", "1.5s", "366d", "999999999999d", "99999999999999999999s"})
    void namesTheKeyTheValueAndTheForms(String text) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> Durations.parse("some.key", text))
                .withMessageContainingAll("some.key", "'" + text + "'", "300ms", "PT5S");
    }
}
