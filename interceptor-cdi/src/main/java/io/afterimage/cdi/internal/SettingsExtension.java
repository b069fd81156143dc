package io.afterimage.cdi.internal;

import io.afterimage.cdi.internal.xid.ApplicationXids;
import io.afterimage.internal.ApplicationSettings;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.spi.AfterDeploymentValidation;
import jakarta.enterprise.inject.spi.BeforeShutdown;
import jakarta.enterprise.inject.spi.Extension;
import java.lang.System.Logger.Level;
import javax.naming.InitialContext;
import javax.naming.NamingException;
import org.eclipse.microprofile.config.ConfigProvider;
import org.jspecify.annotations.Nullable;

/** Hands the adapter the settings that only this application can see, and stops its start if one is wrong. */
public class SettingsExtension implements Extension {
    private volatile @Nullable String application;

    void offer(@Observes AfterDeploymentValidation validation) {
        String name = applicationName();
        try {
            ApplicationXids.settings().warnings().forEach(warning -> Boundaries.LOG.log(Level.WARNING, warning));
            ApplicationSettings.started(name, ApplicationSettings.read(ConfigProvider.getConfig()));
            application = name;
        } catch (IllegalArgumentException e) {
            validation.addDeploymentProblem(e);
        }
    }

    void withdraw(@Observes BeforeShutdown shutdown) {
        String name = application;
        if (name != null) {
            ApplicationSettings.stopped(name);
        }
    }

    @SuppressWarnings("BanJNDI") // A fixed name.
    private static String applicationName() {
        try {
            return InitialContext.doLookup("java:app/AppName");
        } catch (NamingException e) {
            return String.valueOf(Thread.currentThread().getContextClassLoader());
        }
    }
}
