package io.afterimage.systemtests;

import io.afterimage.client.Afterimage;
import io.afterimage.testsupport.CoordinatorProcess;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;

/** Clients for tests. Their waits are long, so that a test which passes by waiting one out runs into its own timeout. */
public final class Clients {
    public static final Duration PATIENCE = Duration.ofSeconds(60);

    private static Afterimage first;
    private static Afterimage second;

    private Clients() {}

    /** A client of the shared coordinator, for the life of this JVM. */
    public static synchronized Afterimage first() {
        if (first == null) {
            first = connect();
        }
        return first;
    }

    /** As {@link #first}, standing for another service. */
    public static synchronized Afterimage second() {
        if (second == null) {
            second = connect();
        }
        return second;
    }

    public static Afterimage connect(String... keysAndValues) {
        return connectTo(CoordinatorProcess.shared().address(), keysAndValues);
    }

    public static Afterimage connectTo(String addresses, String... keysAndValues) {
        return Afterimage.connect(settings(addresses, keysAndValues));
    }

    public static Map<String, String> settings(String addresses, String... keysAndValues) {
        Map<String, String> settings = new HashMap<>(Map.of(
                "afterimage.coordinator.addresses", addresses,
                "afterimage.client.timeout", "60s",
                "afterimage.lock.timeout", "5m",
                "afterimage.transaction.timeout", "10m"));
        for (int i = 0; i < keysAndValues.length; i += 2) {
            settings.put(keysAndValues[i], keysAndValues[i + 1]);
        }
        return settings;
    }
}
