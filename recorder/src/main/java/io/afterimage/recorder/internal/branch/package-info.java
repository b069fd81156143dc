/** A local transaction under a scope: running its statements, their locks, and phase one. */
@NullMarked
package io.afterimage.recorder.internal.branch;

import org.jspecify.annotations.NullMarked;
