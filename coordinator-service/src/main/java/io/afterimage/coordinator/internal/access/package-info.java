/** Who may use the console and the REST API. */
@NullMarked
package io.afterimage.coordinator.internal.access;

import org.jspecify.annotations.NullMarked;
