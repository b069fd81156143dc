package io.afterimage.coordinator.internal.service;

import io.afterimage.coordinator.internal.server.CoordinatorServer;
import io.afterimage.coordinator.internal.settings.InvalidSettingException;
import io.afterimage.coordinator.internal.settings.Settings;
import io.afterimage.coordinator.internal.util.Exit;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.event.Shutdown;
import jakarta.enterprise.event.Startup;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Inject;
import java.io.IOException;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import org.eclipse.microprofile.config.Config;
import org.eclipse.microprofile.health.HealthCheck;
import org.eclipse.microprofile.health.HealthCheckResponse;
import org.eclipse.microprofile.health.Liveness;
import org.eclipse.microprofile.health.Readiness;
import org.jspecify.annotations.Nullable;

/** Runs the coordinator for as long as the application runs, and reports its health. */
@ApplicationScoped
public class CoordinatorService {
    private static final Logger LOG = System.getLogger(CoordinatorService.class.getName());
    private static final String CHECK = "afterimage-coordinator";

    @Inject
    Config config;

    private volatile @Nullable CoordinatorServer server;

    void start(@Observes Startup event) {
        System.setProperty(Exit.APPLICATION_STARTED, "true");
        try {
            Settings settings = new Settings(key -> config.getConfigValue(key).getRawValue());
            server = CoordinatorServer.start(settings, Exit::because);
        } catch (IOException | InvalidSettingException e) {
            Exit.because(String.valueOf(e.getMessage()));
        } catch (RuntimeException | Error e) {
            LOG.log(Level.ERROR, "The coordinator cannot start.", e);
            Exit.because("Cannot start: " + e);
        }
    }

    void stop(@Observes Shutdown event) throws IOException {
        CoordinatorServer running = server;
        if (running != null) {
            running.close();
        }
    }

    @Produces
    @Readiness
    HealthCheck readiness() {
        return () -> {
            CoordinatorServer running = server;
            String reason = running == null ? "The coordinator is starting." : running.notReadyBecause();
            return reason.isEmpty()
                    ? HealthCheckResponse.up(CHECK)
                    : HealthCheckResponse.named(CHECK)
                            .down()
                            .withData("reason", reason)
                            .build();
        };
    }

    @Produces
    @Liveness
    HealthCheck liveness() {
        return () -> {
            CoordinatorServer running = server;
            return HealthCheckResponse.named(CHECK)
                    .status(running == null || running.isAlive())
                    .build();
        };
    }
}
