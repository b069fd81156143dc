package io.afterimage.coordinator.internal.rest;

import io.afterimage.coordinator.internal.access.Authorization;
import io.afterimage.coordinator.internal.access.Sessions;
import io.afterimage.coordinator.internal.access.User;
import io.afterimage.coordinator.internal.launcher.ApiHost;
import jakarta.annotation.security.RolesAllowed;
import jakarta.ws.rs.DELETE;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.HeaderParam;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.SecurityContext;
import org.eclipse.microprofile.openapi.annotations.Operation;

/** The console's sign-in. It is not part of the published API. */
@Path("session")
@Produces(MediaType.APPLICATION_JSON)
@RolesAllowed({User.VIEWER, User.OPERATOR})
public class SessionResource {
    private final Sessions sessions = ApiHost.backend().sessions();

    @Context
    SecurityContext security;

    public record Opened(User user, String token) {}

    @GET
    @Operation(hidden = true)
    public User caller() {
        return new User(
                security.getUserPrincipal().getName(),
                security.isUserInRole(User.OPERATOR) ? User.OPERATOR : User.VIEWER);
    }

    @POST
    @Operation(hidden = true)
    public Opened open(@HeaderParam("Authorization") String header) {
        // Otherwise a token could be made to outlive itself.
        if (!Authorization.parse(header).scheme().equals(Authorization.BASIC)) {
            throw Problem.malformed("Only a password opens a session.");
        }
        return new Opened(caller(), sessions.open(caller()));
    }

    @DELETE
    @Operation(hidden = true)
    public void close(@HeaderParam("Authorization") String header) {
        sessions.close(Authorization.parse(header).credentials());
    }
}
