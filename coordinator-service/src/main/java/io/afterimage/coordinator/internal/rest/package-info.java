/** The REST API, which runs in Open Liberty. Its paths, and the names in its JSON, are kept from release to release. */
@NullMarked
package io.afterimage.coordinator.internal.rest;

import org.jspecify.annotations.NullMarked;
