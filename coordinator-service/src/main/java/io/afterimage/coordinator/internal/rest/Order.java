package io.afterimage.coordinator.internal.rest;

import org.eclipse.microprofile.openapi.annotations.media.Schema;

/** The body of a command. What was left out is empty. */
public record Order(
        @Schema(description = "From the rows that you saw. keep and restore need it")
        String fingerprint,

        @Schema(description = "Why, for the record", maxLength = Order.LONGEST)
        String comment) {
    static final int LONGEST = 500;
}
