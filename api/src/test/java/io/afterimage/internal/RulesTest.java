package io.afterimage.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.afterimage.GlobalTransactional;
import io.afterimage.TransactionOptions;
import java.io.EOFException;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class RulesTest {

    @GlobalTransactional
    private static class Plain {}

    @GlobalTransactional(
            name = "checkout",
            timeout = "5s",
            lockTimeout = "0ms",
            noRollbackFor = {Exception.class, FileNotFoundException.class, ArithmeticException.class},
            rollbackFor = {IOException.class, ArithmeticException.class})
    private static class Tuned {}

    private static final class Heir extends Tuned {}

    @GlobalTransactional(timeout = "0s")
    private static class Wrong {}

    private static Rules rulesOf(Class<?> type) {
        return Rules.of(type.getAnnotation(GlobalTransactional.class), "Shop.buy");
    }

    @Test
    void everyThrowableRollsBackByDefault() {
        assertThat(List.of(new IOException(), new IllegalStateException(), new AssertionError()))
                .allMatch(rulesOf(Plain.class)::rollsBackOn);
    }

    @Test
    void theClosestRuleDecides() {
        Rules rules = rulesOf(Tuned.class);
        assertThat(rules.rollsBackOn(new IllegalStateException())).isFalse();
        assertThat(rules.rollsBackOn(new EOFException())).isTrue();
        assertThat(rules.rollsBackOn(new FileNotFoundException())).isFalse();
        assertThat(rules.rollsBackOn(new ArithmeticException())).isTrue();
        assertThat(rules.rollsBackOn(new AssertionError())).isTrue();
    }

    @Test
    void readsAnInheritedAnnotation() {
        TransactionOptions options = rulesOf(Heir.class).options();
        assertThat(options.name()).isEqualTo("checkout");
        assertThat(options.timeout()).contains(Duration.ofSeconds(5));
        assertThat(options.lockTimeout()).contains(Duration.ZERO);
    }

    @Test
    void theMethodIsTheDefaultName() {
        assertThat(rulesOf(Plain.class).options().name()).isEqualTo("Shop.buy");
    }

    @Test
    void aWrongDurationNamesItsMethod() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> rulesOf(Wrong.class))
                .withMessageContainingAll("Shop.buy", "'0s'");
    }
}
