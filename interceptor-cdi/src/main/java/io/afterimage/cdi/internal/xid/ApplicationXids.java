package io.afterimage.cdi.internal.xid;

import io.afterimage.internal.XidSettings;
import org.eclipse.microprofile.config.Config;
import org.eclipse.microprofile.config.ConfigProvider;

/** The settings of the application on whose thread this is called. */
public final class ApplicationXids {
    private ApplicationXids() {}

    /** Throws {@link IllegalArgumentException} if a value is wrong. */
    public static XidSettings settings() {
        Config config = ConfigProvider.getConfig();
        return new XidSettings(
                config.getPropertyNames(),
                key -> config.getOptionalValue(key, String.class).orElse(null));
    }
}
