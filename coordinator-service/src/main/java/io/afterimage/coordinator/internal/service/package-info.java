/** The MicroProfile application around the server: configuration, life cycle and health. */
@NullMarked
package io.afterimage.coordinator.internal.service;

import org.jspecify.annotations.NullMarked;
