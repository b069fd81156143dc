package io.afterimage.cdi.internal.signals;

import io.afterimage.internal.Flags;
import jakarta.enterprise.inject.Any;
import jakarta.enterprise.inject.spi.AfterBeanDiscovery;
import jakarta.inject.Singleton;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.eclipse.microprofile.config.Config;
import org.eclipse.microprofile.health.HealthCheck;
import org.eclipse.microprofile.health.HealthCheckResponse;
import org.eclipse.microprofile.health.Readiness;

/** Ready when a global transaction could begin. It asks nobody, so it answers at once. */
record AdapterHealth(boolean requiresCoordinator) implements HealthCheck {
    private static final String SETTING = "afterimage.health.require-coordinator";

    /** Throws {@link IllegalArgumentException} if the setting is wrong. */
    static void addTo(AfterBeanDiscovery discovery, Config config) {
        AdapterHealth check = new AdapterHealth(requiresCoordinator(config));
        discovery
                .addBean()
                .beanClass(AdapterHealth.class)
                .types(HealthCheck.class, Object.class)
                .qualifiers(Readiness.Literal.INSTANCE, Any.Literal.INSTANCE)
                .scope(Singleton.class)
                .createWith(context -> check);
    }

    private static boolean requiresCoordinator(Config config) {
        Stream<String> otherSpellings = StreamSupport.stream(
                        config.getPropertyNames().spliterator(), false)
                .filter(name -> letters(name).equals(letters(SETTING)));
        String value = Stream.concat(Stream.of(SETTING), otherSpellings)
                .flatMap(name -> config.getOptionalValue(name, String.class).stream())
                .findFirst()
                .orElse("")
                .strip();
        return value.isEmpty() || Flags.parse(SETTING, value);
    }

    private static String letters(String key) {
        return key.toLowerCase(Locale.ROOT).replaceAll("[^a-z]", "");
    }

    @Override
    public HealthCheckResponse call() {
        AdapterCondition adapter = AdapterCondition.now();
        boolean ready = requiresCoordinator ? adapter.connected() : adapter.running();
        return new HealthCheckResponse(
                "afterimage",
                ready ? HealthCheckResponse.Status.UP : HealthCheckResponse.Status.DOWN,
                Optional.of(Map.of(
                        "adapter", adapter.running() ? "running" : "stopped",
                        "coordinator", adapter.connected() ? "connected" : "unreachable",
                        "backlog", (long) adapter.backlog())));
    }
}
