package io.afterimage.coordinator.internal.operations;

import java.util.List;

/**
 * A resource and the applications that serve it.
 *
 * @param instances the client name of each
 */
public record Resource(String name, List<String> instances, long undoBacklog) {}
