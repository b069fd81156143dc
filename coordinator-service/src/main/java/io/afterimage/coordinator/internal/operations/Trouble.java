package io.afterimage.coordinator.internal.operations;

/**
 * A branch that is blocked or failing.
 *
 * @param since when it became so; the same in every answer for as long as it stays so
 */
public record Trouble(Summary transaction, Timeline.Branch branch, long since) {}
