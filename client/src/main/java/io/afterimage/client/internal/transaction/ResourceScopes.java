package io.afterimage.client.internal.transaction;

import io.afterimage.client.internal.settings.ClientSettings;
import io.afterimage.internal.Binding;
import io.afterimage.recorder.internal.spi.Scope;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Tells one resource's recorder what the calling thread's statements run in. Thread-safe. */
public final class ResourceScopes implements Supplier<@Nullable Scope> {
    private final ClientRuntime runtime;
    private final Supplier<ClientSettings> settings;
    private final String resource;
    private volatile @Nullable Otherwise otherwise;

    /** For a thread that has no scope. It is kept, as every statement outside a transaction asks for it. */
    private record Otherwise(ClientSettings under, @Nullable Scope scope) {}

    public ResourceScopes(ClientRuntime runtime, Supplier<ClientSettings> settings, String resource) {
        this.runtime = runtime;
        this.settings = settings;
        this.resource = resource;
    }

    @Override
    public @Nullable Scope get() {
        Binding binding = runtime.current();
        if (binding instanceof Scope scope) {
            return scope;
        }
        if (binding != null && binding.transaction() instanceof Scope scope) {
            return scope;
        }
        ClientSettings latest = settings.get();
        Otherwise known = otherwise;
        if (known == null || !known.under().equals(latest)) {
            known = new Otherwise(latest, latest.alwaysLocks(resource) ? (Scope) runtime.locksOnly(null) : null);
            otherwise = known;
        }
        return known.scope();
    }
}
