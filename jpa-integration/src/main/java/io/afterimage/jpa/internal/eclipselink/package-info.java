/** Reads EclipseLink's mappings. */
@NullMarked
package io.afterimage.jpa.internal.eclipselink;

import org.jspecify.annotations.NullMarked;
