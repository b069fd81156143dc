package io.afterimage.arquillian.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;

/** Assertions that hold whichever way a container wraps an exception. */
public final class Checks {

    private Checks() {}

    /** Runs a step that must fail, and returns the first cause of this type. */
    public static <T extends Throwable> T failsWith(Class<T> type, Step step) {
        Throwable thrown = catchThrowable(step::run);
        return causes(thrown).stream()
                .filter(type::isInstance)
                .map(type::cast)
                .findFirst()
                .orElseThrow(
                        () -> new AssertionError("Expected " + type.getName() + ", got " + causes(thrown), thrown));
    }

    /** Returns the message. */
    public static String failsWithState(String sqlState, Step step) {
        SQLException failure = failsWith(SQLException.class, step);
        assertThat(failure.getSQLState()).as(failure.toString()).isEqualTo(sqlState);
        return failure.getMessage();
    }

    private static List<Throwable> causes(Throwable thrown) {
        List<Throwable> causes = new ArrayList<>();
        for (Throwable cause = thrown; cause != null; cause = cause.getCause()) {
            causes.add(cause);
        }
        // WildFly's transaction manager lists a resource's failure as suppressed.
        List.copyOf(causes).stream()
                .filter(cause -> cause.getClass().getName().startsWith("jakarta.transaction."))
                .flatMap(cause -> Arrays.stream(cause.getSuppressed()))
                .forEach(suppressed -> causes.addAll(causes(suppressed)));
        return causes;
    }

    public static void assertStored(int amount, Row... rows) {
        assertThat(Arrays.stream(rows).map(Row::stored)).containsOnly(amount);
    }

    public static <T> void await(T expected, Callable<T> probe) throws Exception {
        long deadline = System.nanoTime()
                + Duration.ofSeconds(Long.getLong("site.patience", 90)).toNanos();
        T seen = probe.call();
        while (!Objects.equals(seen, expected) && System.nanoTime() < deadline) {
            Thread.sleep(50);
            seen = probe.call();
        }
        assertThat(seen).isEqualTo(expected);
    }
}
