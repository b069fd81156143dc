package io.afterimage.coordinator.internal.operations;

import java.util.Set;

/**
 * Which transactions to list.
 *
 * @param text the start of an XID or a part of a name, in any letter case; empty for all
 * @param statuses empty for all
 * @param resource one of its branches is on this resource; empty for all
 */
public record Search(String text, Set<Status> statuses, String resource) {}
