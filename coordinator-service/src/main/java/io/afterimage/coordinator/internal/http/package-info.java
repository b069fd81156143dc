/** The HTTP port: health, metrics and the console's files, and the relay to the REST API in Open Liberty. */
@NullMarked
package io.afterimage.coordinator.internal.http;

import org.jspecify.annotations.NullMarked;
