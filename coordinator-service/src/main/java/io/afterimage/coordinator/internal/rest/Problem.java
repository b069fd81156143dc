package io.afterimage.coordinator.internal.rest;

import io.afterimage.coordinator.internal.operations.OperationRefused;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import org.eclipse.microprofile.openapi.annotations.media.Schema;

/** The body of every error. */
public record Problem(
        @Schema(description = "For programs, such as NOT_FOUND, WRONG_STATE, CHANGED or NOT_LEADER")
        String code,

        @Schema(description = "For people: the cause and the remedy")
        String message) {

    static Response response(int status, String code, String message) {
        return Response.status(status)
                .type(MediaType.APPLICATION_JSON)
                .entity(new Problem(code, message))
                .build();
    }

    static OperationRefused malformed(String message) {
        return new OperationRefused(OperationRefused.Reason.MALFORMED, message);
    }
}
