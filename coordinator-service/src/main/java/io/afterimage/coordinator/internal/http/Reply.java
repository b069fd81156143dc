package io.afterimage.coordinator.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.afterimage.coordinator.internal.signals.Json;
import java.nio.ByteBuffer;

/** A whole response. */
record Reply(int status, String contentType, ByteBuffer body) {
    static final String JSON = "application/json";

    private record Problem(String code, String message) {}

    static Reply text(int status, String contentType, String body) {
        return new Reply(status, contentType, ByteBuffer.wrap(body.getBytes(UTF_8)));
    }

    /** In the form of the REST API's errors. */
    static Reply problem(int status, String code, String message) {
        return text(status, JSON, Json.write(new Problem(code, message)));
    }

    static Reply unauthenticated(String message) {
        return problem(401, "UNAUTHENTICATED", message);
    }

    static Reply notFound() {
        return problem(404, "NOT_FOUND", "There is nothing at this path. /openapi describes the REST API.");
    }
}
