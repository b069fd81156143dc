package io.afterimage.cdi.internal.signals;

import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.spi.AfterBeanDiscovery;
import jakarta.enterprise.inject.spi.AfterDeploymentValidation;
import jakarta.enterprise.inject.spi.Bean;
import jakarta.enterprise.inject.spi.BeanManager;
import jakarta.enterprise.inject.spi.BeforeShutdown;
import jakarta.enterprise.inject.spi.Extension;
import jakarta.enterprise.inject.spi.ProcessBean;
import java.lang.System.Logger.Level;
import java.lang.reflect.Type;
import org.eclipse.microprofile.config.ConfigProvider;
import org.jspecify.annotations.Nullable;

/**
 * Turns on the signals that this application's server can carry. It knows their APIs only by name, and keeps the server's
 * beans as they are discovered, because Liberty does not let one extension look up those of another.
 */
public class SignalsExtension implements Extension {
    static final System.Logger LOG = System.getLogger("io.afterimage.signals");

    private static final String HEALTH_CHECK = "org.eclipse.microprofile.health.HealthCheck";
    private static final String METRIC_REGISTRY = "org.eclipse.microprofile.metrics.MetricRegistry";
    private static final String OPEN_TELEMETRY = "io.opentelemetry.api.OpenTelemetry";

    private volatile @Nullable Bean<?> vendorMetrics;
    private volatile @Nullable Bean<?> telemetry;
    private volatile Tracing tracing = Tracing.NONE;

    public Tracing tracing() {
        return tracing;
    }

    void find(@Observes ProcessBean<?> event) {
        Bean<?> bean = event.getBean();
        if (offers(bean, METRIC_REGISTRY) && AdapterMetrics.isVendorRegistry(bean)) {
            vendorMetrics = bean;
        } else if (offers(bean, OPEN_TELEMETRY)) {
            telemetry = bean;
        }
    }

    void addHealthCheck(@Observes AfterBeanDiscovery discovery) {
        if (serverClass(HEALTH_CHECK) != null) {
            try {
                AdapterHealth.addTo(discovery, ConfigProvider.getConfig());
            } catch (IllegalArgumentException e) {
                discovery.addDefinitionError(e);
            }
        }
    }

    void start(@Observes AfterDeploymentValidation validation, BeanManager beans) {
        Bean<?> tracers = telemetry;
        if (tracers != null) {
            tracing = ApplicationTracing.of(beans, tracers);
        }
        Bean<?> registry = vendorMetrics;
        if (registry != null) {
            try {
                AdapterMetrics.publish(beans, registry);
            } catch (RuntimeException e) {
                LOG.log(Level.WARNING, "The metrics of Afterimage cannot be published.", e);
            }
        }
    }

    void stop(@Observes BeforeShutdown shutdown) {
        tracing.close();
    }

    /** A copy of the API that an application bundles is not the server's, and is left alone. */
    private static boolean offers(Bean<?> bean, String name) {
        for (Type type : bean.getTypes()) {
            if (type instanceof Class<?> plain && plain.getName().equals(name)) {
                return plain.equals(serverClass(name));
            }
        }
        return false;
    }

    private static @Nullable Class<?> serverClass(String name) {
        try {
            return Class.forName(name, false, SignalsExtension.class.getClassLoader());
        } catch (ClassNotFoundException e) {
            return null;
        }
    }
}
