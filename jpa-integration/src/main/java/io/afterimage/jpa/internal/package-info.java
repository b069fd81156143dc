/** Keeps JPA's shared caches true after an undo. */
@NullMarked
package io.afterimage.jpa.internal;

import org.jspecify.annotations.NullMarked;
