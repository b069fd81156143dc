package io.afterimage.internal;

import java.util.Map;

/**
 * How a client is doing, for health checks and metrics.
 *
 * @param connected whether there is a stream to the coordinator
 * @param backlog for each served resource, the branches whose phase two or clean-up is waiting or running here
 */
public record Condition(boolean connected, Map<String, Integer> backlog) {}
