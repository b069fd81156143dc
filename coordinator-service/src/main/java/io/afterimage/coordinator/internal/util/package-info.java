/** Small tools that the other packages share. */
@NullMarked
package io.afterimage.coordinator.internal.util;

import org.jspecify.annotations.NullMarked;
