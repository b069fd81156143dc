package io.afterimage.grpc;

import io.afterimage.internal.XidSettings;
import io.grpc.Metadata;
import org.eclipse.microprofile.config.Config;
import org.eclipse.microprofile.config.ConfigProvider;

/** What the two interceptors share. */
final class Xids {
    static final Metadata.Key<String> KEY = Metadata.Key.of("afterimage-xid", Metadata.ASCII_STRING_MARSHALLER);

    private Xids() {}

    static XidSettings settings() {
        Config config = ConfigProvider.getConfig();
        return new XidSettings(
                config.getPropertyNames(),
                key -> config.getOptionalValue(key, String.class).orElse(null));
    }
}
