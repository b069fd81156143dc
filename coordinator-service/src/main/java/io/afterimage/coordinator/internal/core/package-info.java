/** The deterministic state machine. One thread runs it; time, randomness, journal and network are passed in. */
@NullMarked
package io.afterimage.coordinator.internal.core;

import org.jspecify.annotations.NullMarked;
