/** Global locks: who holds them, who waits, and who must give way. */
@NullMarked
package io.afterimage.coordinator.internal.locks;

import org.jspecify.annotations.NullMarked;
