/** Durable storage of the coordinator's records, and the journal in a file. */
@NullMarked
package io.afterimage.coordinator.internal.journal;

import org.jspecify.annotations.NullMarked;
