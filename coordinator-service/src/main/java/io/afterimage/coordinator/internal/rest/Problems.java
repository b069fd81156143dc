package io.afterimage.coordinator.internal.rest;

import io.afterimage.coordinator.internal.operations.OperationRefused;
import jakarta.ws.rs.WebApplicationException;
import jakarta.ws.rs.core.Response;
import jakarta.ws.rs.ext.ExceptionMapper;
import jakarta.ws.rs.ext.Provider;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;

/** Gives every failure the form of a {@link Problem}. */
@Provider
public class Problems implements ExceptionMapper<RuntimeException> {
    private static final Logger LOG = System.getLogger(Problems.class.getName());

    @Override
    public Response toResponse(RuntimeException failure) {
        if (failure instanceof OperationRefused refused) {
            int status = switch (refused.reason()) {
                case MALFORMED -> 400;
                case NOT_FOUND -> 404;
                case WRONG_STATE -> 409;
                case NOT_LEADER, UNAVAILABLE -> 503;
            };
            return Problem.response(status, refused.reason().name(), String.valueOf(refused.getMessage()));
        }
        if (failure instanceof WebApplicationException web) {
            int status = web.getResponse().getStatus();
            return switch (status) {
                case 403 ->
                    Problem.response(403, "FORBIDDEN", "Only an operator may see row values or change anything.");
                case 404 ->
                    Problem.response(
                            404, "NOT_FOUND", "There is nothing at this path. /openapi describes the REST API.");
                case 405 ->
                    Problem.response(
                            405, "MALFORMED", "This path does not take this method. /openapi describes the REST API.");
                case 406, 415 ->
                    Problem.response(status, "MALFORMED", "The API reads and writes application/json only.");
                default -> Problem.response(status, "MALFORMED", "The request failed with status " + status + ".");
            };
        }
        LOG.log(Level.ERROR, "A request to the REST API failed.", failure);
        return Problem.response(500, "INTERNAL", "The request failed. The coordinator's log says why.");
    }
}
