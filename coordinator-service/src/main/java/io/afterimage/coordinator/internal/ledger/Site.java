package io.afterimage.coordinator.internal.ledger;

/**
 * Where a branch's undo rows are.
 *
 * @param databaseId empty if the client did not know it
 */
public record Site(String resource, String databaseId) {}
