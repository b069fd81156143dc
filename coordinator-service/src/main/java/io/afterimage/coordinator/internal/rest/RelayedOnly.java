package io.afterimage.coordinator.internal.rest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.afterimage.coordinator.internal.launcher.ApiHost;
import io.afterimage.coordinator.internal.launcher.Backend;
import jakarta.ws.rs.container.ContainerRequestContext;
import jakarta.ws.rs.container.ContainerRequestFilter;
import jakarta.ws.rs.container.PreMatching;
import jakarta.ws.rs.ext.Provider;
import java.security.MessageDigest;

/** Liberty's own port must be no way round the HTTP port's client certificates and its check of the origin. */
@Provider
@PreMatching
public class RelayedOnly implements ContainerRequestFilter {
    @Override
    public void filter(ContainerRequestContext request) {
        String shown = requireNonNullElse(request.getHeaderString(Backend.SECRET_HEADER), "");
        if (!MessageDigest.isEqual(
                shown.getBytes(UTF_8), ApiHost.backend().secret().getBytes(UTF_8))) {
            request.abortWith(Problem.response(403, "FORBIDDEN", "Use the coordinator's HTTP port."));
        }
    }
}
