package io.afterimage.internal;

import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import org.eclipse.microprofile.config.Config;
import org.eclipse.microprofile.config.spi.ConfigProviderResolver;
import org.jspecify.annotations.Nullable;

/**
 * Brings what applications set in their own configuration to the adapter, which starts before them and serves them all.
 * It is static for the same reason as {@link Registry}. Thread-safe.
 */
public final class ApplicationSettings {
    /** Each application reads these for itself. */
    private static final List<String> NOT_THE_ADAPTERS =
            List.of("afterimage_health_require_coordinator", "afterimage_xid_");

    /** The running adapter. */
    public interface Follower {

        Map<String, String> serverSettings();

        /** Throws {@link IllegalArgumentException}, and changes nothing, if a value is wrong. */
        void apply(Map<String, String> settings);
    }

    private static final Map<String, Map<String, String>> running = new HashMap<>();
    private static @Nullable Follower follower;

    private ApplicationSettings() {}

    /** Copies the adapter's settings out of a configuration, however their keys are spelled. */
    public static Map<String, String> read(Config config) {
        Map<String, String> settings = new TreeMap<>();
        for (String name : config.getPropertyNames()) {
            String key = plain(name);
            if (key.startsWith("afterimage_") && NOT_THE_ADAPTERS.stream().noneMatch(key::startsWith)) {
                config.getOptionalValue(name, String.class).ifPresent(value -> settings.put(name, value));
            }
        }
        return settings;
    }

    /** Reads the server's own sources. Not through the loader's shared configuration, which would keep it alive. */
    public static Map<String, String> readServer(ClassLoader loader) {
        ConfigProviderResolver resolver = ConfigProviderResolver.instance();
        Config config = resolver.getBuilder()
                .forClassLoader(loader)
                .addDefaultSources()
                .addDiscoveredSources()
                .build();
        try {
            return read(config);
        } finally {
            resolver.releaseConfig(config);
        }
    }

    /**
     * Applies what a starting application sees, as far as it differs from what the server has.
     *
     * @throws IllegalArgumentException if a value is wrong, or a running application has another
     */
    public static synchronized void started(String application, Map<String, String> seen) {
        Map<String, String> own = new TreeMap<>(seen);
        Map<String, String> server =
                follower == null ? readServer(ApplicationSettings.class.getClassLoader()) : follower.serverSettings();
        own.entrySet().removeAll(server.entrySet());
        running.remove(application);
        running.forEach((other, others) -> checkAgreement(application, own, other, others));
        if (follower != null) {
            Map<String, String> all = merged(follower);
            override(all, own);
            follower.apply(all);
        }
        running.put(application, own);
    }

    /** Its values stay in force until the next application starts, since its rollbacks may still need them. */
    public static synchronized void stopped(String application) {
        running.remove(application);
    }

    public static synchronized void follow(Follower adapter) {
        adapter.apply(merged(adapter));
        follower = adapter;
    }

    public static synchronized void unfollow(Follower adapter) {
        if (adapter.equals(follower)) {
            follower = null;
        }
    }

    private static Map<String, String> merged(Follower adapter) {
        Map<String, String> all = new TreeMap<>(adapter.serverSettings());
        running.values().forEach(own -> override(all, own));
        return all;
    }

    private static void override(Map<String, String> all, Map<String, String> own) {
        own.keySet().forEach(key -> all.keySet().removeIf(name -> plain(name).equals(plain(key))));
        all.putAll(own);
    }

    private static void checkAgreement(
            String application, Map<String, String> own, String other, Map<String, String> others) {
        own.forEach((key, value) -> others.forEach((otherKey, otherValue) -> {
            if (plain(key).equals(plain(otherKey)) && !value.strip().equals(otherValue.strip())) {
                // The values stay out, as one may be a token.
                throw new IllegalArgumentException(
                        "Applications %s and %s give %s different values, but share one resource adapter. Set it once, for the server."
                                .formatted(application, other, key));
            }
        }));
    }

    static String plain(String key) {
        return key.replace("\uFEFF", "").strip().toLowerCase(Locale.ROOT).replaceAll("[^\\p{L}\\p{N}]", "_");
    }
}
