/** Puts the server, the HTTP port and the signals together. */
@NullMarked
package io.afterimage.coordinator.internal.service;

import org.jspecify.annotations.NullMarked;
