package io.afterimage.client.internal;

import io.afterimage.recorder.internal.spi.ConnectionSource;
import io.afterimage.recorder.internal.spi.Resource;
import io.afterimage.recorder.internal.spi.ResourceSettings;
import io.afterimage.recorder.internal.spi.Scope;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Makes the recorder of one database. */
@FunctionalInterface
public interface RecorderFactory {

    Resource open(ResourceSettings settings, ConnectionSource connections, Supplier<@Nullable Scope> scopes);
}
