/** The command line, which is a client of the REST API. */
@NullMarked
package io.afterimage.coordinator.internal.cli;

import org.jspecify.annotations.NullMarked;
