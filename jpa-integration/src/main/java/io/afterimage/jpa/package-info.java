/** The listener that a persistence unit names. */
@NullMarked
package io.afterimage.jpa;

import org.jspecify.annotations.NullMarked;
