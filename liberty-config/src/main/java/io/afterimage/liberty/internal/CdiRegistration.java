package io.afterimage.liberty.internal;

import io.afterimage.cdi.internal.AfterimageExtension;
import io.afterimage.cdi.internal.SettingsExtension;
import io.afterimage.cdi.internal.signals.SignalsExtension;
import io.openliberty.cdi.spi.CDIExtensionMetadata;
import jakarta.enterprise.inject.spi.Extension;
import java.util.Set;

/** Gives every application our CDI extensions. */
public final class CdiRegistration implements CDIExtensionMetadata {

    @Override
    public Set<Class<? extends Extension>> getExtensions() {
        return Set.of(AfterimageExtension.class, SettingsExtension.class, SignalsExtension.class);
    }
}
