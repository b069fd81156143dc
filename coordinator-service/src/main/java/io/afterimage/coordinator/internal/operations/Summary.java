package io.afterimage.coordinator.internal.operations;

import java.util.List;

/**
 * A transaction in a list.
 *
 * @param resources those of its branches, each once; the first 10
 * @param paused an operator has paused its retries
 */
public record Summary(
        String xid,
        String name,
        Status status,
        long beganAt,
        long endedAt,
        int branches,
        List<String> resources,
        boolean paused) {}
