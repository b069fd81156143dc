package io.afterimage.coordinator.internal.launcher;

import io.afterimage.coordinator.internal.access.Sessions;
import io.afterimage.coordinator.internal.access.Users;
import io.afterimage.coordinator.internal.operations.Operations;
import io.afterimage.coordinator.internal.signals.History;

/**
 * What the REST API works with.
 *
 * @param secret proves that a request came through the HTTP port, and so has passed its checks
 */
public record Backend(Operations operations, History history, Users users, Sessions sessions, String secret) {
    public static final String SECRET_HEADER = "Afterimage-Relay";
}
